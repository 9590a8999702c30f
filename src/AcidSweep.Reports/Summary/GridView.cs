namespace AcidSweep.Reports;

/// <summary>
/// How a study's axes go onto figures. The longest runs across. The next longest runs up a map, or tells a figure's
/// curves apart. The others are cut into slices, of which a few are drawn.
/// </summary>
internal sealed class GridView
{
    /// <summary>The palette has this many colours, so an axis with more values needs a map.</summary>
    public const int LargestFamily = 8;
    private const int MostSlices = 4;
    private const int MostBinsOfCurve = 1_000;
    private const int MostBinsOfMapSide = 200;

    private readonly long sliceCount = 1;

    /// <summary>The numbers of the slices that are drawn.</summary>
    private readonly long[] slices;

    public GridView(StudyShape shape)
    {
        // Of equally long axes, the faster one goes first.
        AxisShape[] longest = [.. shape.Axes.Reverse().OrderByDescending(axis => axis.Count)];
        Scattered = shape.Axes.Any(axis => axis.Scattered);
        X = longest.ElementAtOrDefault(0);
        Y = longest.ElementAtOrDefault(1);
        Mapped = !Scattered && Y?.Count > LargestFamily;
        if (Mapped && X!.Stride < Y!.Stride)
        {
            // In a map the first axis of the study runs across.
            (X, Y) = (Y, X);
        }
        else if (!Mapped && shape.Points / CountOf(X) <= LargestFamily)
        {
            // So few curves all fit in one figure, as one slice each.
            Y = null;
        }

        Sliced = Scattered ? [] : [.. shape.Axes.Where(axis => axis != X && axis != Y)];
        foreach (var axis in Sliced)
        {
            sliceCount *= axis.Count;
        }

        slices = Thinning.Spread(sliceCount, Y is null ? LargestFamily : MostSlices);
        Width = (int)Math.Min(CountOf(X), Mapped ? MostBinsOfMapSide : MostBinsOfCurve);
        Height = (int)Math.Min(CountOf(Y), MostBinsOfMapSide);
    }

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
            bool averaged = Width < CountOf(X) || Height < CountOf(Y);
            string merged = averaged ? " Neighbouring points are averaged." : "";
            string leftOut = Invariant($" This is one of {slices.Length} slices shown, of {sliceCount:n0}.");
            return slices.Length < sliceCount ? merged + leftOut : merged;
        }
    }

    /// <summary>The bin of a point of a grid, or null if its slice is not drawn.</summary>
    public (int Slice, int Across, int Up)? Locate(long index)
    {
        long number = 0;
        foreach (var axis in Sliced)
        {
            number = (number * axis.Count) + PositionOn(axis, index);
        }

        int slice = Array.IndexOf(slices, number);
        return slice < 0 ? null : (slice, BinOn(X, Width, index), BinOn(Y, Height, index));
    }

    private static long CountOf(AxisShape? axis) => axis?.Count ?? 1;

    private static long PositionOn(AxisShape axis, long index) => index / axis.Stride % axis.Count;

    private static int BinOn(AxisShape? axis, int bins, long index) =>
        axis is null ? 0 : (int)((Int128)PositionOn(axis, index) * bins / axis.Count);
}
