namespace AcidSweep.Counting;

/// <summary>
/// The exact filter of a chain. A wait is split into binary multiples of a short step, whose matrices are kept, and a
/// remainder summed as a series. The posterior is rescaled throughout, so no gap is too long and no record too large.
/// </summary>
internal sealed class SnyderFilter<T>
    where T : unmanaged, IScalar<T>
{
    private readonly int size;
    private readonly double rate;
    private readonly double step;
    private readonly T[] intensities;
    private readonly T[] uniformized;
    private readonly T[] spare;
    private readonly T[] term;
    private readonly List<(T[] Matrix, double LogScale)> powers = [];
    private double survival;

    public SnyderFilter(Chain<T> chain, Workspace workspace)
    {
        size = chain.Size;
        (intensities, spare, term) = (chain.Intensities.ToArray(), new T[size], new T[size]);
        rate = SilentTransition.FastestRate(chain) is > 0 and var fastest ? fastest : 1;
        step = Math.ScaleB(1, -Math.ILogB(rate) - 7);
        var series = SilentTransition.Series(chain, rate, workspace);
        var first = new T[size * (size + 1)];
        uniformized = series.Slice(first.Length, first.Length).ToArray();
        SilentTransition.Sum<T>(series, rate * step, first);
        survival = SilentTransition.Normalize<T>(first, size);
        powers.Add((first, 0));
    }

    public T Intensity(ReadOnlySpan<T> posterior)
    {
        T sum = 0.0;
        for (int i = 0; i < size; i++)
        {
            sum += posterior[i] * intensities[i];
        }

        return sum;
    }

    /// <summary>Takes in an event, and returns the intensity just before it.</summary>
    public T Observe(Span<T> posterior)
    {
        T intensity = Intensity(posterior);
        for (int i = 0; i < size; i++)
        {
            posterior[i] *= intensities[i] / intensity;
        }

        return intensity;
    }

    /// <summary>Lets time pass without an event, and returns the integral of the intensity over it.</summary>
    public T Wait(Span<T> posterior, double time)
    {
        double steps = Math.Floor(time / step),
            remainder = rate * (time - (steps * step));
        if (!double.IsFinite(steps))
        {
            throw new WorkLimitException("a gap between events is too long for these rates");
        }

        T hazard = remainder;
        posterior.CopyTo(term);
        double bound = remainder;
        for (int k = 1; bound > 1e-17; bound *= remainder / ++k)
        {
            Apply(term, uniformized);
            for (int i = 0; i < size; i++)
            {
                term[i] = remainder / k * term[i];
                posterior[i] += term[i];
            }
        }

        while (steps > 0)
        {
            int level = Math.ILogB(steps);
            steps -= Math.ScaleB(1, level);
            var (matrix, logScale) = Power(level);
            if (Apply(posterior, matrix) < 1e-30)
            {
                hazard -= Rescale(posterior);
            }

            hazard -= logScale;
        }

        return hazard - Rescale(posterior);
    }

    private static T Rescale(Span<T> posterior)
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

    private double Apply(Span<T> vector, T[] matrix)
    {
        double total = 0;
        for (int j = 0; j < size; j++)
        {
            T sum = 0.0;
            for (int i = 0; i < vector.Length; i++)
            {
                sum = T.MultiplyAdd(vector[i], matrix[(i * (size + 1)) + j], sum);
            }

            spare[j] = sum;
            total += sum.Value;
        }

        spare.CopyTo(vector);
        return total;
    }

    private (T[] Matrix, double LogScale) Power(int level)
    {
        while (powers.Count <= level)
        {
            var (last, logScale) = powers[^1];
            var square = new T[last.Length];
            SilentTransition.Multiply<T>(last, last, square, size);
            logScale *= 2;
            if (survival > 0.01)
            {
                survival = SilentTransition.Normalize<T>(square, size);
            }
            else
            {
                // An event is all but certain by now: keep only the silent part, scaled up.
                double largest = square.Where((_, at) => at % (size + 1) < size).Max(entry => entry.Value);
                square = [.. square.Select((entry, at) => at % (size + 1) < size ? 1 / largest * entry : default)];
                logScale += Math.Log(largest);
            }

            powers.Add((square, logScale));
        }

        return powers[level];
    }
}
