namespace AcidSweep.Studies;

/// <summary>
/// Tells where a formula has lost its digits to rounding, as (1 − cos x)/x² has near zero. A search must not go there,
/// since so large an error would excuse any value. But a function that merely passes through zero has no digits either,
/// so its error is also held against the values that were known well.
/// </summary>
/// <param name="functions">The number of functions.</param>
/// <param name="coordinates">The problem's coordinates.</param>
/// <param name="functionsAt">The functions with their errors at a point, or null where they are undefined.</param>
internal sealed class LostDigits(int functions, Coordinate[] coordinates, Func<double[], Inexact<Real>[]?> functionsAt)
{
    /// <summary>A value is known well if it errs by no more than this share.</summary>
    private const double KnownShare = 1e-3;

    /// <summary>
    /// An error that is the same everywhere stays below that share of those values. This leaves a margin.
    /// </summary>
    private const double LostShare = 0.1;

    /// <summary>If no value is known well yet, one is sought at the point times each of these in turn.</summary>
    private static readonly double[] ComparisonFactors = [1.1, 1e3, 1e6, 1e12, 1e20, 1e40, 1e-3];

    /// <summary>For each function, the smallest of the values that were known well.</summary>
    private readonly double[] leastKnown = [.. Enumerable.Repeat(double.PositiveInfinity, functions)];

    /// <summary>Learns from the functions at a point, and says whether one of them has lost its digits.</summary>
    public bool AreLost(double[] at, ReadOnlySpan<Inexact<Real>> values, double[][] gradients)
    {
        Learn(values);
        for (int j = 0; j < values.Length; j++)
        {
            double error = values[j].Error.Value;
            double size = Math.Abs(values[j].Value) + Coordinate.SizeOfTerms(coordinates, at, gradients[j]);
            if (error > KnownShare * size && error > LostShare * LeastKnown(j, at))
            {
                return true;
            }
        }

        return false;
    }

    private double LeastKnown(int function, double[] at)
    {
        for (int i = 0; i < ComparisonFactors.Length && double.IsInfinity(leastKnown[function]); i++)
        {
            Learn(functionsAt([.. at.Select((x, k) => coordinates[k].Times(x, ComparisonFactors[i]))]));
        }

        return leastKnown[function];
    }

    private void Learn(ReadOnlySpan<Inexact<Real>> values)
    {
        for (int j = 0; j < values.Length; j++)
        {
            double size = Math.Abs(values[j].Value);
            if (size > 0 && values[j].Error.Value <= KnownShare * size)
            {
                leastKnown[j] = Math.Min(leastKnown[j], size);
            }
        }
    }
}
