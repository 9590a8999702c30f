namespace AcidSweep.Numerics;

/// <summary>Tabulates a function on a square grid, to find points of its zero set from which to trace it.</summary>
internal sealed class SeedScan
{
    /// <summary>
    /// At a zero the value falls below this share of those at the nodes. At a pole or jump it does not.
    /// </summary>
    private const double ZeroShare = 1e-6;

    /// <summary>A dip has a neighbour this many times as large. A shallower one is unlikely to hide a zero.</summary>
    private const double DipDepth = 1.5;

    /// <summary>
    /// At the very bottom of a dip the gradient is zero, so a second search starts this many cells away. The two
    /// numbers differ so that it is off the lines of symmetry.
    /// </summary>
    private static readonly PlanePoint DipOffset = new(0.3, 0.2);

    private readonly IPlaneFunction function;
    private readonly NewtonCorrector corrector;
    private readonly int cells;
    private readonly double[][] values;

    /// <summary>Evaluates the function at the nodes of a grid with so many cells a side.</summary>
    public SeedScan(IPlaneFunction function, int cells)
    {
        this.function = function;
        this.cells = cells;
        corrector = new NewtonCorrector(function);
        values = new double[cells + 1][];
        for (int i = 0; i <= cells; i++)
        {
            values[i] = new double[cells + 1];
            for (int j = 0; j <= cells; j++)
            {
                values[i][j] = function.Value(Node(i, j));
            }
        }
    }

    public bool IsDefinedAnywhere => values.Any(line => line.Any(double.IsFinite));

    /// <summary>Points of the zero set, usually many for each branch.</summary>
    public IEnumerable<PlanePoint> Seeds() => ZerosOnGridLines().Concat(ZerosInDips());

    private IEnumerable<PlanePoint> ZerosOnGridLines()
    {
        for (int i = 0; i <= cells; i++)
        {
            for (int j = 0; j <= cells; j++)
            {
                if (i < cells && ZeroBetween(i, j, i + 1, j) is { } alongX)
                {
                    yield return alongX;
                }

                if (j < cells && ZeroBetween(i, j, i, j + 1) is { } alongY)
                {
                    yield return alongY;
                }
            }
        }
    }

    /// <summary>A closed curve that is smaller than a cell changes no node's sign, but shows as a dip of |f|.</summary>
    private IEnumerable<PlanePoint> ZerosInDips()
    {
        var offset = new PlanePoint(DipOffset.X / cells, DipOffset.Y / cells);
        for (int i = 1; i < cells; i++)
        {
            for (int j = 1; j < cells; j++)
            {
                if (!IsDip(i, j))
                {
                    continue;
                }

                var zero = corrector.SearchFrom(Node(i, j)) ?? corrector.SearchFrom(Node(i, j) + offset);
                if (zero is not null)
                {
                    yield return zero.Value.At;
                }
            }
        }
    }

    private PlanePoint Node(int i, int j) => new((double)i / cells, (double)j / cells);

    private PlanePoint? ZeroBetween(int i, int j, int nextI, int nextJ)
    {
        double atStart = values[i][j];
        double atEnd = values[nextI][nextJ];
        bool changesSign = double.IsFinite(atStart + atEnd) && Math.Sign(atStart) != Math.Sign(atEnd);
        return changesSign ? ZeroOnSegment(Node(i, j), Node(nextI, nextJ), atStart, atEnd) : null;
    }

    private PlanePoint? ZeroOnSegment(PlanePoint from, PlanePoint to, double atStart, double atEnd)
    {
        var segment = to - from;
        double size = Math.Max(Math.Abs(atStart), Math.Abs(atEnd));
        if (Locate(Value, atStart, atEnd) is not { } change)
        {
            return null;
        }

        if (Math.Abs(function.Value(change)) > ZeroShare * size)
        {
            return null;
        }

        if (corrector.CorrectAlong(change, segment) is { } zero)
        {
            return zero.At;
        }

        // A function that falls by many decades within a cell is small far from its zero, so only signs can find that.
        change = Locate(t => SignOf(Value(t)), SignOf(atStart), SignOf(atEnd)) ?? change;
        return Math.Abs(function.Value(change)) <= ZeroShare * size ? change : null;

        double Value(double fraction) => function.Value(from + (fraction * segment));

        PlanePoint? Locate(Func<double, double> along, double first, double last) =>
            SignChange.Locate(along, first, last) is { } fraction ? from + (fraction * segment) : null;

        static double SignOf(double value) => double.IsNaN(value) ? value : Math.Sign(value);
    }

    /// <summary>Whether a node's four neighbours have its sign and are no nearer to zero, one of them by far.</summary>
    private bool IsDip(int i, int j)
    {
        ReadOnlySpan<double> neighbours = [values[i - 1][j], values[i + 1][j], values[i][j - 1], values[i][j + 1]];
        bool isLowest = true;
        bool isDeep = false;
        foreach (double neighbour in neighbours)
        {
            double ratio = neighbour / values[i][j];
            isLowest &= ratio >= 1;
            isDeep |= ratio > DipDepth;
        }

        return isLowest && isDeep;
    }
}
