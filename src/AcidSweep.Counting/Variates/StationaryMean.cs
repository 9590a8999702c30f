namespace AcidSweep.Counting;

/// <summary>
/// The stationary mean of one reward, which is improved step by step. A step takes a larger basis, a longer burn-in or
/// more windows, whichever promises the target for the least work.
/// </summary>
internal sealed class StationaryMean
{
    // The functions of a basis. Their number doubles from the first to the last.
    private const int FewestFunctions = 48;
    private const int MostFunctions = 768;

    /// <summary>The numbers in a basis's matrix. Four such are held at once.</summary>
    private const int MostBasisEntries = 8_000_000;

    /// <summary>
    /// The smallest ensemble takes about half of so many times the work of measuring the filter's memory.
    /// </summary>
    private const int WorkPerMemoryWork = 100;

    /// <summary>A fit with twice the functions takes about so many times the work.</summary>
    private const double WorkGrowth = 3;

    /// <summary>After so many larger bases in a row that did not pay, no further one is tried.</summary>
    private const int MostSetbacks = 2;

    /// <summary>The scatter is only an estimate, so more batches are taken than it asks for.</summary>
    private const double SpareBatches = 1.3;

    /// <summary>The burn-in is too short if the sorts of start differ by so many times the scatter.</summary>
    private const double UnsettledInScatters = 2;
    private const double BurnInGrowth = 4;

    /// <summary>A target that would take so many times the work that is left is given up early.</summary>
    private const double HopelessWork = 30;

    private readonly ObservedChain observed;
    private readonly RandomStream seeds;
    private readonly long workLimit;
    private int functions = FewestFunctions;
    private int setbacks;

    public StationaryMean(ObservedChain observed, Reward reward, bool withSlopes, long workLimit, ulong key)
    {
        this.observed = observed;
        this.workLimit = workLimit;
        seeds = new(key);
        var memory = FilterMemory.Measure(observed, workLimit / WorkPerMemoryWork, NewStream());
        Best = NewEnsemble(new(observed, reward, memory, withSlopes, functions));
    }

    public FitEnsemble Best { get; set; }

    private double WorkLeft => workLimit - observed.Work;

    /// <summary>Takes one step towards an error, and says whether there was one to take.</summary>
    public bool TryImprove(double target)
    {
        bool isUnsettled = Best.Unsettled > Math.Max(target, UnsettledInScatters * Best.Scatter);
        if (Best.IsFull && isUnsettled && CanAfford(BurnInGrowth))
        {
            var memory = Best.Plan.Memory;
            Best = NewEnsemble(Best.Plan with { Memory = memory with { Time = BurnInGrowth * memory.Time } });
            return true;
        }

        target = Math.Max(target, Best.Rounding);
        bool isDearToAverage = WorkToReach(Best, target) > WorkOfFull(Best) / FitEnsemble.FullSize;
        if (isDearToAverage && CanAfford(1) && Best.TryReplaceWorst())
        {
            return true;
        }

        double growth = Math.Pow(WorkGrowth, Math.Log2(2.0 * functions / Best.Plan.Functions));
        bool mayGrow = setbacks < MostSetbacks && Fits(2 * functions);
        if (mayGrow && WorkToReach(Best, target) > growth * WorkOfFull(Best) && CanAfford(growth))
        {
            TryLargerBasis(target);
            return true;
        }

        return TryMoreBatches(target);
    }

    /// <summary>A full ensemble with a larger basis than the best, or null if there may be none.</summary>
    public FitEnsemble? Larger()
    {
        int doubled = 2 * Best.Plan.Functions;
        if (!Fits(doubled) || !CanAfford(WorkGrowth))
        {
            return null;
        }

        functions = Math.Max(functions, doubled);
        var larger = NewEnsemble(Best.Plan with { Functions = doubled });
        larger.Grow(Math.Min(Best.Batches, FitEnsemble.FullSize * larger.WorkPerFit / larger.WorkPerBatch));
        return larger;
    }

    private bool Fits(int count) =>
        count <= MostFunctions && (long)count * (2 + observed.Kinds) * observed.Size <= MostBasisEntries;

    /// <summary>The least work of a full ensemble by the same plan.</summary>
    private static double WorkOfFull(FitEnsemble ensemble) =>
        FitEnsemble.FullSize * (ensemble.WorkPerFit + (FitEnsemble.FewestBatches * ensemble.WorkPerBatch));

    private static double WorkToReach(FitEnsemble ensemble, double target)
    {
        double fitting = (FitEnsemble.FullSize - ensemble.Fits.Count) * ensemble.WorkPerFit;
        if (ensemble.Scatter <= target)
        {
            return fitting;
        }

        double furtherBatches = (SpareBatches * ensemble.BatchesFor(target)) - ensemble.Batches;
        return fitting + (furtherBatches * ensemble.WorkPerBatch);
    }

    private bool CanAfford(double growth) => growth * WorkOfFull(Best) < WorkLeft;

    private void TryLargerBasis(double target)
    {
        functions *= 2;
        var larger = NewEnsemble(Best.Plan with { Functions = functions });
        bool pays = WorkToReach(larger, target) < WorkToReach(Best, target);
        setbacks = pays ? 0 : setbacks + 1;
        Best = pays ? larger : Best;
    }

    private bool TryMoreBatches(double target)
    {
        // The sorts of start also differ by chance, and that falls with the scatter.
        double wanted = SpareBatches * Best.Batches * Math.Pow(Math.Max(Best.Scatter, Best.Unsettled) / target, 2);
        double affordable = Math.Max(WorkLeft, 0) / Best.WorkPerBatch;
        double more = wanted - Best.Batches;
        bool isHopeless = more > HopelessWork * affordable;
        more = isHopeless ? 0 : Math.Min(more, affordable);
        if (Best.IsFull && more < (SpareBatches - 1) * Best.Batches / 2)
        {
            return false;
        }

        // One fit's scatter says little of the others'.
        Best.Grow(Best.IsFull ? Best.Batches + more : (Best.Batches + more) / 2);
        return true;
    }

    private RandomStream NewStream() => new((ulong)BitConverter.DoubleToInt64Bits(seeds.Uniform()));

    private FitEnsemble NewEnsemble(FitPlan plan) => new(plan, NewStream);
}
