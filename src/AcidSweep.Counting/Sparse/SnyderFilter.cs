namespace AcidSweep.Counting;

/// <summary>
/// Snyder's exact filter of a chain: eqs. (6) and (7) of Sinzger-D'Angelo and Koeppl. Between events the posterior is a
/// row vector times exp(D₀t), normalized. A wait is summed as a <see cref="SilentSeries{T}"/>, whose cost grows with
/// the moves and with its length. Only the whole steps of a long one go through <see cref="SilentDoublings{T}"/>. The
/// posterior is rescaled throughout, so no gap is too long and no record too large. It belongs to one thread.
/// </summary>
internal sealed class SnyderFilter<T>
    where T : unmanaged, IScalar<T>
{
    /// <summary>A term of the series this small is below the rounding of a posterior that sums to 1.</summary>
    private const double RoundingTerm = 1e-17;

    /// <summary>Beyond so many states, the dense matrices would take too much memory.</summary>
    private const int MostStatesWithDoublings = 512;

    /// <summary>Without them, this many multiplications for one wait take seconds.</summary>
    private const double MostWorkPerWait = 1e10;

    // A dense product costs about as much as n²/(3·entries) terms of the series, and a step should save that many.
    // Short waits need several terms a tick, so below 16 terms a step shrinks with their square.
    private const double DenseAdvantage = 3;
    private const double TermsOfShortWait = 16;
    private const double FewestTicksPerStep = 1.0 / 128;

    /// <summary>
    /// A posterior is rescaled within a wait once its sum is this small, long before it could underflow.
    /// </summary>
    private const double SmallTotal = 1e-30;

    /// <summary>The calls of one wait take as long as so many multiplications.</summary>
    private const int WorkPerWait = 150;

    private readonly SparseChain<T> chain;
    private readonly T[] intensities;
    private readonly double clockRate;
    private readonly SilentSeries<T> series;
    private readonly StateBlocks blocks;

    /// <summary>For each kind k, the entries of Dₖ.</summary>
    private readonly MatrixEntry<T>[][] jumps;
    private readonly T[] afterJump;

    /// <summary>Whether there is one kind of event, which changes no state. Its diagonal is the intensities.</summary>
    private readonly bool jumpIsDiagonal;

    /// <summary>A power of two, so that splitting a wait adds no rounding.</summary>
    private readonly double step;

    /// <summary>The most that a tick's chance of an event can be.</summary>
    private readonly double eventShare;
    private SilentDoublings<T>? doublings;

    public SnyderFilter(SparseChain<T> chain)
    {
        this.chain = chain;
        intensities = chain.Intensities();
        afterJump = new T[chain.Size];
        blocks = new(chain.Size, chain.Moves);
        jumps = new MatrixEntry<T>[chain.Kinds][];
        for (int kind = 0; kind < jumps.Length; kind++)
        {
            jumps[kind] = chain.EntriesOfKind(kind);
        }

        jumpIsDiagonal =
            chain.Kinds == 1 && Array.TrueForAll(chain.Moves, move => !move.IsSeen || move.From == move.To);

        // A chain in which nothing happens can be uniformized at any rate.
        double fastest = Elementary.Values<T>(chain.RatesOut(_ => true)).Max();
        clockRate = fastest > 0 ? fastest : 1;
        eventShare = Elementary.Values<T>(intensities).Max() / clockRate;
        series = new(chain, clockRate);
        step = Math.ScaleB(1, Math.ILogB(TicksPerStep() / clockRate));
    }

    /// <summary>
    /// The relative error that a wait may leave in the posterior as a whole. By default there is none beyond rounding,
    /// even in the chance to have stayed in a state.
    /// </summary>
    public double? Tolerance { get; init; }

    /// <summary>The multiplications so far: a measure of time that is the same on every machine.</summary>
    public long Work { get; private set; }

    /// <summary>The conditional intensity λ̂, of all kinds together.</summary>
    public T Intensity(ReadOnlySpan<T> posterior) => LongVectors.Dot(posterior, intensities);

    /// <summary>Takes in an event, by Bayes' rule, and returns the intensity of its kind just before it.</summary>
    public T Observe(Span<T> posterior, int kind = 0)
    {
        if (jumpIsDiagonal)
        {
            LongVectors.Multiply<T>(posterior, intensities);
        }
        else
        {
            Jump(posterior, kind);
        }

        Work += jumps[kind].Length;
        T intensity = LongVectors.Sum<T>(posterior);
        LongVectors.Scale(1.0 / intensity, posterior, posterior);
        return intensity;
    }

    /// <summary>
    /// Lets time pass without an event, and returns the integral of the intensity over it. That is minus the logarithm
    /// of the chance of no event, so it is gathered from all the factors that the posterior is rescaled by.
    /// </summary>
    /// <exception cref="WorkLimitException">The time is too long.</exception>
    public T Wait(Span<T> posterior, double time)
    {
        double steps = Math.Floor(time / step);
        bool isDense = chain.Size <= MostStatesWithDoublings;
        if (!double.IsFinite(steps) || (!isDense && time * clockRate * series.WorkPerTerm > MostWorkPerWait))
        {
            throw new WorkLimitException("a gap between events is too long for these rates");
        }

        T hazard = SumSeries(posterior, time - (steps * step));
        while (steps > 0)
        {
            if (!isDense || LongVectors.Sum<T>(posterior).Value < SmallTotal)
            {
                hazard -= Normalize(posterior);
            }

            int level = isDense ? Math.ILogB(steps) : 0;
            steps -= Math.ScaleB(1, level);
            hazard += isDense ? ApplyDoubling(posterior, level) : SumSeries(posterior, step);
        }

        return hazard - Normalize(posterior);
    }

    /// <summary>Rescales to sum 1, and returns the logarithm of the sum before.</summary>
    private static T Normalize(Span<T> posterior)
    {
        T total = LongVectors.Sum<T>(posterior);
        LongVectors.Scale(1.0 / total, posterior, posterior);
        return T.Log(total);
    }

    /// <summary>Multiplies by Dₖ.</summary>
    private void Jump(Span<T> posterior, int kind)
    {
        Array.Clear(afterJump);
        foreach (ref readonly var jump in jumps[kind].AsSpan())
        {
            afterJump[jump.Column] = T.MultiplyAdd(posterior[jump.Row], jump.Value, afterJump[jump.Column]);
        }

        afterJump.CopyTo(posterior);
    }

    private double TicksPerStep()
    {
        if (chain.Size > MostStatesWithDoublings)
        {
            return SilentSeries<T>.MostTicks;
        }

        double terms = chain.Size * chain.Size / (DenseAdvantage * series.Entries);
        double ticks = Math.Min(terms, terms * terms / TermsOfShortWait);
        return Math.Clamp(ticks, FewestTicksPerStep, SilentSeries<T>.MostTicks);
    }

    /// <summary>Returns minus the logarithm of the factor that the series leaves out.</summary>
    private double SumSeries(Span<T> posterior, double time)
    {
        // The sum is at least the chance of no event in the brightest state, times e^ticks.
        double ticks = clockRate * time;
        double negligible = Tolerance * Math.Exp(ticks * (1 - eventShare)) ?? RoundingTerm;
        int highestPower = SilentSeries<T>.HighestPower(ticks, negligible);
        var support = blocks.SupportOf<T>(posterior);
        series.Apply(posterior, support, ticks, highestPower);
        Work +=
            WorkPerWait
            + chain.Size
            + ((long)highestPower * series.WorkPerTerm * (support.End - support.Start) / chain.Size);
        return ticks;
    }

    /// <summary>Returns minus the logarithm of the factor that the matrix leaves out.</summary>
    private double ApplyDoubling(Span<T> posterior, int level)
    {
        doublings ??= new(chain, clockRate, clockRate * step);
        Work += doublings.WorkPerProduct;
        return -doublings.Apply(posterior, level);
    }
}
