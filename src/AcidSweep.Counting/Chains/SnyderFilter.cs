namespace AcidSweep.Counting;

/// <summary>
/// Snyder's exact filter of a chain: eqs. (6) and (7) of Sinzger-D'Angelo and Koeppl. Between events the posterior is a
/// row vector times the <see cref="SilentTransition"/>, normalized. A wait is split into binary multiples of a short
/// step, whose matrices are kept, and a remainder that is summed as a series. The posterior is rescaled throughout, so
/// no gap is too long and no record too large.
/// </summary>
internal sealed class SnyderFilter<T>
    where T : unmanaged, IScalar<T>
{
    /// <summary>
    /// The step is about 2⁻⁷ ticks of the uniformized chain, so that a remainder's series has few terms.
    /// </summary>
    private const int StepHalvings = 7;

    /// <summary>A term of that series this small is below the rounding of a posterior that sums to 1.</summary>
    private const double NegligibleTerm = 1e-17;

    /// <summary>
    /// A posterior is rescaled within a wait once its sum is this small, long before it could underflow.
    /// </summary>
    private const double SmallTotal = 1e-30;

    /// <summary>
    /// Below this survival a matrix gets a scale of its own, since a few more squarings would underflow.
    /// </summary>
    private const double SmallSurvival = 0.01;

    private readonly int size;
    private readonly T[] intensities;
    private readonly double uniformizationRate;
    private readonly T[] uniformized;

    /// <summary>A power of two, so that splitting a wait adds no rounding.</summary>
    private readonly double step;

    /// <summary>The transitions over 1, 2, 4, … steps, as far as they have been needed.</summary>
    private readonly List<ScaledMatrix> doublings = [];

    private readonly T[] product;
    private readonly T[] term;

    /// <summary>The largest chance of no event in the last of the doublings that was normalized.</summary>
    private double lastSurvival;

    public SnyderFilter(Chain<T> chain, Workspace workspace)
    {
        size = chain.Size;
        intensities = chain.Intensities.ToArray();
        product = new T[size];
        term = new T[size];

        // A chain in which nothing happens can be uniformized at any rate.
        double fastest = SilentTransition.FastestRate(chain);
        uniformizationRate = fastest > 0 ? fastest : 1;
        uniformized = new T[SilentTransition.Length(size)];
        SilentTransition.Uniformize<T>(chain, uniformizationRate, uniformized);

        step = Math.ScaleB(1, -Math.ILogB(uniformizationRate) - StepHalvings);
        var series = SilentTransition.Series(chain, uniformizationRate, workspace);
        var oneStep = new T[SilentTransition.Length(size)];
        SilentTransition.SumSeries<T>(series, uniformizationRate * step, oneStep);
        lastSurvival = SilentTransition.Normalize<T>(oneStep, size);
        doublings.Add(new(oneStep, LogScale: 0));
    }

    /// <summary>The conditional intensity λ̂.</summary>
    public T Intensity(ReadOnlySpan<T> posterior)
    {
        T sum = 0.0;
        for (int i = 0; i < size; i++)
        {
            sum += posterior[i] * intensities[i];
        }

        return sum;
    }

    /// <summary>Takes in an event, by Bayes' rule, and returns the intensity just before it.</summary>
    public T Observe(Span<T> posterior)
    {
        T intensity = Intensity(posterior);
        for (int i = 0; i < size; i++)
        {
            posterior[i] *= intensities[i] / intensity;
        }

        return intensity;
    }

    /// <summary>
    /// Lets time pass without an event, and returns the integral of the intensity over it. That is minus the logarithm
    /// of the chance of no event, so it is gathered from all the factors that the posterior is rescaled by.
    /// </summary>
    public T Wait(Span<T> posterior, double time)
    {
        double steps = Math.Floor(time / step);
        if (!double.IsFinite(steps))
        {
            throw new WorkLimitException("a gap between events is too long for these rates");
        }

        // The series leaves out its factor e^(−ticks), so the hazard starts from that.
        double ticks = uniformizationRate * (time - (steps * step));
        ApplySeries(posterior, ticks);
        T hazard = ticks;
        while (steps > 0)
        {
            int level = Math.ILogB(steps);
            steps -= Math.ScaleB(1, level);
            var transition = Doubling(level);
            double total = MultiplyBy(posterior, transition.Matrix);
            if (total < SmallTotal)
            {
                hazard -= Normalize(posterior);
            }

            hazard -= transition.LogScale;
        }

        return hazard - Normalize(posterior);
    }

    /// <summary>Rescales to sum 1, and returns the logarithm of the sum before.</summary>
    private static T Normalize(Span<T> posterior)
    {
        T total = 0.0;
        foreach (T probability in posterior)
        {
            total += probability;
        }

        T inverse = 1.0 / total;
        foreach (ref T probability in posterior)
        {
            probability *= inverse;
        }

        return T.Log(total);
    }

    /// <summary>
    /// Multiplies the posterior by Σ ticksᵏPᵏ/k!. No term sums to more than ticksᵏ/k!, which says when to stop.
    /// </summary>
    private void ApplySeries(Span<T> posterior, double ticks)
    {
        posterior.CopyTo(term);
        int k = 1;
        double termBound = ticks;
        while (termBound > NegligibleTerm)
        {
            MultiplyBy(term, uniformized);
            for (int i = 0; i < size; i++)
            {
                term[i] = ticks / k * term[i];
                posterior[i] += term[i];
            }

            k++;
            termBound *= ticks / k;
        }
    }

    /// <summary>Multiplies a row vector by the silent part of a matrix, and returns the sum of the result.</summary>
    private double MultiplyBy(Span<T> vector, T[] matrix)
    {
        double total = 0;
        for (int j = 0; j < size; j++)
        {
            T sum = 0.0;
            for (int i = 0; i < vector.Length; i++)
            {
                sum = T.MultiplyAdd(vector[i], matrix[(i * (size + 1)) + j], sum);
            }

            product[j] = sum;
            total += sum.Value;
        }

        product.CopyTo(vector);
        return total;
    }

    /// <summary>The transition over 2^level steps.</summary>
    private ScaledMatrix Doubling(int level)
    {
        while (doublings.Count <= level)
        {
            doublings.Add(Square(doublings[^1]));
        }

        return doublings[level];
    }

    private ScaledMatrix Square(ScaledMatrix half)
    {
        var square = new T[half.Matrix.Length];
        SilentTransition.Multiply<T>(half.Matrix, half.Matrix, square, size);
        double logScale = 2 * half.LogScale;
        if (lastSurvival > SmallSurvival)
        {
            lastSurvival = SilentTransition.Normalize<T>(square, size);
            return new(square, logScale);
        }

        // An event is all but certain by now. Only the silent part is kept, scaled so that its largest entry is 1.
        double largest = square.Where((_, position) => IsSilent(position)).Max(entry => entry.Value);
        for (int position = 0; position < square.Length; position++)
        {
            square[position] = IsSilent(position) ? 1 / largest * square[position] : default;
        }

        return new(square, logScale + Math.Log(largest));
    }

    private bool IsSilent(int position) => position % (size + 1) < size;

    /// <summary>Stands for the matrix times e^LogScale.</summary>
    private readonly record struct ScaledMatrix(T[] Matrix, double LogScale);
}
