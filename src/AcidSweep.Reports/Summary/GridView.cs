namespace AcidSweep.Reports;

/// <summary>
/// How a study's axes go onto figures. The longest runs across, numbers before categories. The next longest runs up a
/// map, or tells a figure's curves apart. The others are cut into slices, of which a few are drawn. Replicates
/// share a bin.
/// </summary>
internal sealed class GridView
{
    /// <summary>The palette has this many colours, so an axis with more values needs a map.</summary>
    public const int LargestFamily = 8;
    private const int MostSlices = 4;
    private const int MostBinsOfCurve = 1_000;
    private const int MostBinsOfMapSide = 200;

    /// <summary>An axis of numbers with fewer values makes no curve worth the name.</summary>
    private const int FewestOnCurve = 3;

    private readonly long sliceCount = 1;

    /// <summary>The numbers of the slices that are drawn.</summary>
    private readonly long[] slices;

    public GridView(StudyShape shape)
    {
        // If nothing else varies, each replicate is drawn.
        AveragesReplicates = shape.Replicates > 1 && shape.Axes.Count > 1;
        Axes = [.. shape.Axes.SkipLast(AveragesReplicates ? 1 : 0)];
        long points = shape.Points / (AveragesReplicates ? shape.Replicates : 1);

        // Of equally long axes, the faster one goes first.
        AxisShape[] longest = [.. Enumerable.Reverse(Axes).OrderByDescending(axis => axis.Count)];
        Scattered = Axes.Any(axis => axis.Scattered);
        X = Array.Find(longest, axis => !axis.Categorical && axis.Count >= FewestOnCurve) ?? longest.FirstOrDefault();
        Y = Array.Find(longest, axis => axis != X);
        HasLooseDots = X is { Categorical: true } || (shape.Replicates > 1 && !AveragesReplicates);
        Mapped = !Scattered && Y?.Count > LargestFamily;
        if (Mapped && X!.Stride < Y!.Stride)
        {
            // In a map the first axis of the study runs across.
            (X, Y) = (Y, X);
        }
        else if (!Mapped && points / CountOf(X) <= LargestFamily)
        {
            // So few curves all fit in one figure, as one slice each.
            Y = null;
        }

        Sliced = Scattered ? [] : [.. Axes.Where(axis => axis != X && axis != Y)];
        foreach (var axis in Sliced)
        {
            sliceCount *= axis.Count;
        }

        slices = Thinning.Spread(sliceCount, Y is null ? LargestFamily : MostSlices);
        Width = (int)Math.Min(CountOf(X), Mapped || X is { Categorical: true } ? MostBinsOfMapSide : MostBinsOfCurve);
        Height = (int)Math.Min(CountOf(Y), MostBinsOfMapSide);
    }

    /// <summary>Whether a bin has all replicates of a point, so that its spread is worth drawing.</summary>
    public bool AveragesReplicates { get; }

    /// <summary>
    /// Whether nothing lies between the places across, as with categories, so that no line joins them.
    /// </summary>
    public bool HasLooseDots { get; }

    /// <summary>The axes that tell bins apart.</summary>
    public AxisShape[] Axes { get; }

    public AxisShape? X { get; }

    public AxisShape? Y { get; }

    /// <summary>The axes that tell slices apart.</summary>
    public AxisShape[] Sliced { get; }

    /// <summary>Whether the points come from a design, and so form no grid.</summary>
    public bool Scattered { get; }

    /// <summary>Whether both axes are long enough for a heat map.</summary>
    public bool Mapped { get; }

    /// <summary>The number of bins along <see cref="X"/>.</summary>
    public int Width { get; }

    public int Height { get; }

    public int SlicesDrawn => slices.Length;

    /// <summary>Sentences on what the figures merge or leave out, each after a space.</summary>
    public string Caveat
    {
        get
        {
            string merged = string.Concat(new[] { Shortfall(X, Width), Shortfall(Y, Height) }.Distinct());
            string leftOut = Invariant($" This is one of {slices.Length} slices shown, of {sliceCount:n0}.");
            return slices.Length < sliceCount ? merged + leftOut : merged;
        }
    }

    /// <summary>The bin of a point of a grid, or null if it is not drawn.</summary>
    public (int Slice, int Across, int Up)? Locate(long index)
    {
        long number = 0;
        foreach (var axis in Sliced)
        {
            number = (number * axis.Count) + PositionOn(axis, index);
        }

        int slice = Array.IndexOf(slices, number);
        long across = BinOn(X, Width, index);
        long up = BinOn(Y, Height, index);
        return slice < 0 || across >= Width || up >= Height ? null : (slice, (int)across, (int)up);
    }

    public static long PositionOn(AxisShape axis, long index) => index / axis.Stride % axis.Count;

    private static long CountOf(AxisShape? axis) => axis?.Count ?? 1;

    /// <summary>Categories have no neighbours to be averaged with, so those past the last bin are left out.</summary>
    private static long BinOn(AxisShape? axis, int bins, long index) =>
        axis switch
        {
            null => 0,
            { Categorical: true } => PositionOn(axis, index),
            _ => (long)((Int128)PositionOn(axis, index) * bins / axis.Count),
        };

    private string Shortfall(AxisShape? axis, int bins)
    {
        if (bins == CountOf(axis))
        {
            return "";
        }

        if (axis!.Categorical)
        {
            return Invariant($" Only the first {bins} values of {axis.Name} are drawn.");
        }

        return AveragesReplicates
            ? " Neighbouring points are averaged, and add to the spread."
            : " Neighbouring points are averaged.";
    }
}
