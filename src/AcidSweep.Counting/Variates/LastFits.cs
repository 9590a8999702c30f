using System.Diagnostics.CodeAnalysis;

namespace AcidSweep.Counting;

/// <summary>
/// The fits that were made last. A point's further outputs and passes for more derivatives need the same.
/// </summary>
/// <typeparam name="TFits">What holds them.</typeparam>
internal sealed class LastFits<TFits>
    where TFits : class
{
    private double[] parameters = [];
    private FitPurpose purpose;
    private TFits? fits;

    /// <summary>Finds them. If they are for something else it forgets them, since they may be large.</summary>
    public bool TryFind(double[] values, FitPurpose wanted, [NotNullWhen(true)] out TFits? found)
    {
        fits = wanted == purpose && values.AsSpan().SequenceEqual(parameters) ? fits : null;
        parameters = values;
        purpose = wanted;
        found = fits;
        return found is not null;
    }

    /// <summary>Keeps the fits for what was last looked for.</summary>
    public void Keep(TFits made) => fits = made;
}

/// <summary>What decides a point's fits, beside its parameters.</summary>
/// <param name="Seed">That of the study, or of the replicate. The draws do not depend on the index.</param>
/// <param name="WithSlopes">Whether derivatives will be asked for.</param>
/// <param name="ChecksSlopes">Whether they are held to the tolerance.</param>
internal readonly record struct FitPurpose(long Seed, bool WithSlopes, bool ChecksSlopes)
{
    public static FitPurpose Of<T>(in PointContext point, bool checksSlopes)
        where T : unmanaged, IScalar<T> => new(point.OwnSeed ?? point.Seed, WithSlopes: T.Order > 0, checksSlopes);
}
