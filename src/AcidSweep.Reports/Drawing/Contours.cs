using ScottPlot;

namespace AcidSweep.Reports;

/// <summary>A surface's level lines, by marching squares. ScottPlot's own do not allow for missing cells.</summary>
internal sealed class Contours
{
    /// <summary>The contour of noise says nothing, and would swell the file.</summary>
    private const int MostSegments = 3_000;

    private readonly Surface surface;
    private readonly double level;

    /// <summary>For each edge of the grid that the level crosses: the one or two edges that it goes on to.</summary>
    private readonly Dictionary<GridEdge, List<GridEdge>> links = [];

    private Contours(Surface surface, double level)
    {
        this.surface = surface;
        this.level = level;
    }

    /// <summary>The connected lines at a level, in drawn coordinates.</summary>
    public static List<Coordinates[]> Of(Surface surface, double level)
    {
        var contours = new Contours(surface, level);
        for (int i = 0; i + 1 < surface.Xs.Length; i++)
        {
            for (int j = 0; j + 1 < surface.Ys.Length; j++)
            {
                contours.LinkCell(i, j);
            }
        }

        return contours.links.Count <= MostSegments ? contours.Lines() : [];
    }

    /// <summary>Lines as one curve, with a gap after each.</summary>
    public static Coordinates[] Joined(IEnumerable<Coordinates[]> lines) =>
        [.. lines.SelectMany(line => line.Append(Coordinates.NaN))];

    private void LinkCell(int i, int j)
    {
        GridEdge[] around =
        [
            new(i, j, i + 1, j),
            new(i + 1, j, i + 1, j + 1),
            new(i, j + 1, i + 1, j + 1),
            new(i, j, i, j + 1),
        ];
        if (!Array.TrueForAll(around, edge => double.IsFinite(StartOf(edge) + EndOf(edge))))
        {
            return;
        }

        // There are none, two, or at a saddle four, which are then paired in this order.
        var crossed = Array.FindAll(around, edge => StartOf(edge) > level != EndOf(edge) > level);
        for (int k = 0; k < crossed.Length; k += 2)
        {
            Link(crossed[k], crossed[k + 1]);
            Link(crossed[k + 1], crossed[k]);
        }
    }

    private void Link(GridEdge from, GridEdge to)
    {
        links.TryAdd(from, []);
        links[from].Add(to);
    }

    /// <summary>Open lines are walked from an end. What is left after them is closed.</summary>
    private List<Coordinates[]> Lines()
    {
        List<Coordinates[]> lines = [];
        foreach (var start in links.Keys.OrderBy(edge => links[edge].Count).ToArray())
        {
            if (links[start].Count > 0)
            {
                lines.Add([.. Walk(start).Select(Crossing)]);
            }
        }

        return lines;
    }

    /// <summary>Follows links, and removes them, until none is left.</summary>
    private IEnumerable<GridEdge> Walk(GridEdge edge)
    {
        yield return edge;
        while (links[edge] is [var next, ..])
        {
            links[edge].Remove(next);
            links[next].Remove(edge);
            edge = next;
            yield return edge;
        }
    }

    private Coordinates Crossing(GridEdge edge)
    {
        double fraction = (level - StartOf(edge)) / (EndOf(edge) - StartOf(edge));
        double x = double.Lerp(surface.Xs[edge.FromI], surface.Xs[edge.ToI], fraction);
        double y = double.Lerp(surface.Ys[edge.FromJ], surface.Ys[edge.ToJ], fraction);
        return new(x, y);
    }

    private double StartOf(GridEdge edge) => surface.Values[edge.FromI, edge.FromJ];

    private double EndOf(GridEdge edge) => surface.Values[edge.ToI, edge.ToJ];

    private readonly record struct GridEdge(int FromI, int FromJ, int ToI, int ToJ);
}
