namespace AcidSweep.Studies;

/// <summary>
/// The inverse of <see cref="ParameterSpace.Fill(long, Span{double})"/>: from values, which may be rounded, to indices.
/// </summary>
internal sealed class PointSearch(ParameterSpace space)
{
    private readonly FactorSearch[] searches =
    [
        .. space.Factors.Select(factor => new FactorSearch(factor, space.Names.Count)),
    ];

    /// <summary>
    /// The indices of a point, of which there are several if a list repeats a value. Derived parameters follow from the
    /// others, and are not looked at.
    /// </summary>
    public IEnumerable<long> IndicesOf(double[] values)
    {
        for (int slot = 0; slot < values.Length; slot++)
        {
            double constant = space.Constants[slot];
            if (!double.IsNaN(constant) && !Rounding.OfNumber.Explains(values[slot], constant))
            {
                return [];
            }
        }

        IEnumerable<long> indices = [0];
        foreach (var search in searches)
        {
            var positions = search.PositionsOf(values);
            indices = indices.SelectMany(_ => positions, (slower, position) => (slower * search.Count) + position);
        }

        return indices;
    }
}
