using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>A move that was made, by its position among the chain's.</summary>
internal readonly record struct TimedMove(double Time, int Move);

/// <summary>
/// Simulates a chain, and notes some of its moves. A chain that flickers would take millions of steps between two of
/// them. It then leaps: a filter that sees just those moves, started from the known state, gives the law of the next.
/// </summary>
internal sealed class HiddenWalk : IHazardFlow
{
    /// <summary>A step costs about as much as so many multiplications of vectors.</summary>
    private const int WorkPerStep = 20;

    // A leap costs about as much as so many steps, and one more for each so many entries of a dense matrix.
    private const int StepsPerLeap = 100;
    private const int EntriesPerStep = 10;

    /// <summary>Bounds the memory of a path.</summary>
    private const int MostNotedMoves = 2_000_000;

    private readonly ObservedChain observed;
    private readonly SparseChain<Real> chain;
    private readonly MoveTable table;
    private readonly bool[] isNoted;
    private readonly long stepsBeforeLeap;
    private SnyderFilter<Real>? leapFilter;

    /// <summary>Sets it up for the observed chain or its reverse.</summary>
    public HiddenWalk(ObservedChain observed, SparseChain<Real> chain, bool[] isNoted)
    {
        this.observed = observed;
        this.chain = chain;
        this.isNoted = isNoted;
        table = new(chain);
        stepsBeforeLeap = StepsPerLeap + ((long)chain.Size * chain.Size / EntriesPerStep);
    }

    /// <summary>A walk forwards that notes the moves that are seen.</summary>
    public HiddenWalk(ObservedChain observed)
        : this(observed, observed.Chain, Array.ConvertAll(observed.Chain.Moves, move => move.IsSeen)) { }

    private SnyderFilter<Real> LeapFilter =>
        leapFilter ??= new(
            chain with
            {
                Moves = [.. chain.Moves.Select((move, i) => move with { Kind = isNoted[i] ? 0 : Move.Unseen })],
            }
        );

    /// <summary>Goes from a state at one time to a later time, adds to the log, and returns the state then.</summary>
    /// <exception cref="WorkLimitException">The log has grown too long.</exception>
    [MethodImpl(Kernel.Hot)]
    public int Run(int state, double time, double end, RandomStream random, List<TimedMove> log)
    {
        long unnotedSteps = 0;
        while (true)
        {
            int move;
            if (unnotedSteps < stepsBeforeLeap)
            {
                observed.OtherWork += WorkPerStep;
                time += random.Exponential() / table.TotalRate(state);
                if (time >= end)
                {
                    return state;
                }

                move = table.DrawMove(state, random);
            }
            else if (!TryLeap(ref state, ref time, end, random, out move))
            {
                return state;
            }

            state = chain.Moves[move].To;
            unnotedSteps = isNoted[move] ? 0 : unnotedSteps + 1;
            if (isNoted[move])
            {
                Note(new(time, move), log);
            }
        }
    }

    double IHazardFlow.Intensity(ReadOnlySpan<double> state) => LeapFilter.Intensity(Real.OverReadOnly(state)).Value;

    double IHazardFlow.Advance(Span<double> state, double time) => LeapFilter.Wait(Real.Over(state), time).Value;

    private static void Note(TimedMove move, List<TimedMove> log)
    {
        if (log.Count == MostNotedMoves)
        {
            throw new WorkLimitException($"the filter takes more than {MostNotedMoves} events to forget its start");
        }

        log.Add(move);
    }

    /// <summary>Draws the next noted move and its time; or, if none comes before the end, the state then.</summary>
    private bool TryLeap(ref int state, ref double time, double end, RandomStream random, out int move)
    {
        observed.Stop.ThrowIfCancellationRequested();
        observed.OtherWork += stepsBeforeLeap * WorkPerStep;
        double targetHazard = random.Exponential();
        double[] posterior = SmallAlgebra.UnitVector(state, chain.Size);
        double wholeHazard = LeapFilter.Wait(Real.Over(posterior), end - time).Value;
        if (wholeHazard <= targetHazard)
        {
            state = MoveTable.Pick(posterior, random.Uniform());
            move = -1;
            return false;
        }

        posterior = SmallAlgebra.UnitVector(state, chain.Size);

        // The chance of no move at all may underflow, if it is far larger in states that this one does not lead to.
        double typicalRate = double.IsFinite(wholeHazard) ? wholeHazard / (end - time) : observed.FastestRate;
        double gap = EventTime.Find(this, posterior, targetHazard, typicalRate);
        time = Math.Min(time + gap, end);
        var rates = new double[chain.Moves.Length];
        for (int i = 0; i < rates.Length; i++)
        {
            rates[i] = isNoted[i] ? posterior[chain.Moves[i].From] * chain.Rates[i].Value : 0;
        }

        move = MoveTable.Pick(rates, rates.Sum() * random.Uniform());
        return true;
    }
}
