using AcidSweep.Numerics;

namespace AcidSweep.Reports;

/// <summary>The sums of the rows that fall in one cell of a figure.</summary>
internal sealed class Bin(int columns)
{
    private readonly double[] sums = new double[columns];
    private readonly long[] counts = new long[columns];

    public bool Failed { get; set; }

    public string? Region { get; set; }

    /// <summary>The mean of a column, or NaN.</summary>
    public double this[int column] => sums[column] / counts[column];

    public void Add(int column, double value)
    {
        if (!double.IsNaN(value))
        {
            (sums[column], counts[column]) = (sums[column] + value, counts[column] + 1);
        }
    }
}

/// <summary>
/// One pass over a table with one row a point. A grid is averaged into bins along its two longest axes, at a few positions
/// of the others; a design is thinned. Either way memory does not grow with the rows, and no failure in a drawn slice is hidden.
/// </summary>
internal sealed class Survey
{
    public const int LargestFamily = 8;
    private const int MostSlices = 4;
    private const int MostScattered = 3_000;
    private const int MostValues = 6;
    private readonly TableSchema table;
    private readonly AxisShape[] others;
    private readonly long[] slices;

    public Survey(Subject subject)
    {
        var shape = subject.Shape;
        AxisShape[] longest = [.. shape.Axes.Reverse().OrderByDescending(axis => axis.Count)];
        (Scattered, X, Y) = (
            shape.Axes.Any(axis => axis.Scattered),
            longest.ElementAtOrDefault(0),
            longest.ElementAtOrDefault(1)
        );
        Mapped = !Scattered && Y?.Count > LargestFamily;

        // In a map the first axis of the file runs across. A few curves are all drawn together.
        (X, Y) =
            Mapped && X!.Stride < Y!.Stride ? (Y, X)
            : !Mapped && shape.Points / (X?.Count ?? 1) <= LargestFamily ? (X, null)
            : (X, Y);
        others = Scattered ? [] : [.. shape.Axes.Where(axis => axis != X && axis != Y)];
        SliceCount = others.Aggregate(1L, (count, axis) => count * axis.Count);
        slices = Subject.Spread(SliceCount, Y is null ? LargestFamily : MostSlices);
        (Width, Height) = ((int)Math.Min(X?.Count ?? 1, Mapped ? 200 : 1_000), (int)Math.Min(Y?.Count ?? 1, 200));
        string[] positions =
        [
            .. subject.Prefixes.SelectMany(prefix =>
                shape.Variables.Take(shape.Variables.Count <= 4 ? 4 : 0).Select(variable => prefix + variable.Name)
            ),
        ];
        Values = [.. shape.Values.Take(MostValues).Concat(positions.Where(name => subject.Main.Find(name) >= 0))];
        string[] regions =
        [
            .. subject
                .Prefixes.Select(prefix => prefix + "region")
                .Where(name => shape.Kind == "optimize" && subject.Main.Find(name) >= 0)
                .Take(1),
        ];
        table = subject.Projection([
            .. shape.Axes.Take(Scattered ? 8 : 64).Select(axis => axis.Name),
            .. Values,
            .. regions,
            "status",
        ]);
        Slices = [.. slices.Select(_ => new Bin?[Width, Height])];
        Scan(subject, regions.Length > 0 ? table.Find(regions[0]) : -1);
    }

    public AxisShape? X { get; }

    public AxisShape? Y { get; }

    public bool Scattered { get; }

    /// <summary>Whether both axes are long enough for a heat map.</summary>
    public bool Mapped { get; }

    public int Width { get; }

    public int Height { get; }

    public long SliceCount { get; }

    public string[] Values { get; }

    public Bin?[][,] Slices { get; }

    /// <summary>A design's points, thinned.</summary>
    public List<Bin> Points { get; } = [];

    /// <summary>The indices of the best rows, the best first.</summary>
    public long[] Best { get; private set; } = [];

    /// <summary>What the figures leave out or merge.</summary>
    public string Caveat =>
        (!Scattered && (Width < X?.Count || Height < Y?.Count) ? " Neighbouring points are averaged." : "")
        + (
            slices.Length < SliceCount
                ? Invariant($" This is one of {slices.Length} slices shown, of {SliceCount:n0}.")
                : ""
        );

    public int Column(string name) => table.Find(name);

    /// <summary>The values that a bin has for the axes that are not drawn.</summary>
    public string Describe(Bin bin, AxisShape? also = null) =>
        string.Join(
            ", ",
            (also is null ? others : [also])
                .Where(axis => Column(axis.Name) >= 0)
                .Take(4)
                .Select(axis => $"{axis.Name} = {Subject.Number(bin[Column(axis.Name)])}")
        );

    private static long Position(long index, AxisShape? axis) => axis is null ? 0 : index / axis.Stride % axis.Count;

    private void Scan(Subject subject, int region)
    {
        var (shape, run) = (subject.Shape, subject.Run);
        int axes = Math.Min(shape.Axes.Count, Scattered ? 8 : 64),
            numbers = table.Columns.Count(column => column.Type != ColumnType.Text),
            chief = Column(Values[0]);
        PriorityQueue<long, (double Score, long Earliness)> best = new();
        foreach (var rows in run.Groups(table))
        {
            for (int row = 0; row < rows.Count; row++)
            {
                long index = rows.Indices[row];
                bool ok = rows.Texts(table.Columns.Count - 1)[row] == "ok";
                if (ok && (shape.Minimize ? -1 : 1) * rows.Numbers(chief)[row] is var score && !double.IsNaN(score))
                {
                    best.Enqueue(index, (score, -index));
                    _ = best.Count > 10 && best.TryDequeue(out _, out _);
                }

                if (BinOf(index, ok ? run.Done - run.Failed : 4 * run.Failed, numbers) is { } bin)
                {
                    (bin.Failed, bin.Region) = (
                        bin.Failed || !ok,
                        (ok && region >= 0 ? rows.Texts(region)[row] : null) ?? bin.Region
                    );
                    for (int column = 0; column < (ok ? numbers : axes); column++)
                    {
                        bin.Add(column, rows.Numbers(column)[row]);
                    }
                }
            }
        }

        Best = [.. best.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element)];
    }

    private Bin? BinOf(long index, long alike, int columns)
    {
        if (Scattered)
        {
            bool kept =
                RandomStream.ToUnit(RandomStream.Key(0, index)) * alike <= MostScattered
                && Points.Count < 2 * MostScattered;
            Points.AddRange(kept ? [new(columns)] : []);
            return kept ? Points[^1] : null;
        }

        long slice = 0;
        foreach (var axis in others)
        {
            slice = (slice * axis.Count) + Position(index, axis);
        }

        return Array.IndexOf(slices, slice) is >= 0 and var shown
            ? Slices[shown][
                (int)((Int128)Position(index, X) * Width / (X?.Count ?? 1)),
                (int)((Int128)Position(index, Y) * Height / (Y?.Count ?? 1))
            ] ??= new(columns)
            : null;
    }
}
