namespace AcidSweep.Counting;

/// <summary>
/// The matrix of the paper's boundary condition: the chance that, from a cell's centre, the next event leads into each
/// cell. If <paramref name="interpolate"/> is set, that chance is shared with the neighbouring centres so as to keep the
/// mean and variance of where it really leads, which gains two orders of accuracy for weights that may be negative.
/// </summary>
internal sealed class CellTransitions(CellMesh mesh, bool interpolate)
{
    private const long MaxEntries = 60_000_000;
    private readonly List<(int[] Cells, double[] Chances)> columns = [];
    private readonly double[] column = new double[mesh.Count];
    private readonly int[] position = new int[mesh.Dimensions];
    private readonly int[] firstNode = new int[mesh.Dimensions];
    private readonly double[] origin = new double[mesh.Dimensions];
    private readonly double[] shares = new double[3 * mesh.Dimensions];
    private long entries;

    /// <summary>For each cell, the chance of leaving the mesh. It is counted in the outermost cells.</summary>
    public double[] Escape { get; } = new double[mesh.Count];

    /// <summary>Adds the next cell's column, from a trajectory started at its centre.</summary>
    public void Add(Trajectory trajectory)
    {
        while (trajectory.Step())
        {
            Spread(trajectory);
        }

        int count = column.Length - column.AsSpan().Count(0.0);
        var (cells, chances) = (new int[count], new double[count]);
        for (int cell = 0, next = 0; next < count; cell++)
        {
            if (column[cell] != 0)
            {
                (cells[next], chances[next++], column[cell]) = (cell, column[cell], 0);
            }
        }

        columns.Add((cells, chances));
        if ((entries += count) > MaxEntries)
        {
            throw new WorkLimitException($"{mesh.Count} cells need more than the limit of {MaxEntries} matrix entries");
        }
    }

    public void Apply(double[] weights, double[] image)
    {
        for (int from = 0; from < weights.Length; from++)
        {
            var (cells, chances) = columns[from];
            double weight = weights[from];
            for (int i = 0; i < cells.Length; i++)
            {
                image[cells[i]] += weight * chances[i];
            }
        }
    }

    /// <summary>Lays a step's chance along its chord, tilted and shifted to have the right mean, and cuts it at the cell borders.</summary>
    private void Spread(Trajectory step)
    {
        var (target, density) = (step.Target, step.Surviving(step.Intensity));
        double tilt = 0,
            longest = 0;
        bool outside = false;
        for (int d = 0; d < target.Length; d++)
        {
            var edges = mesh.Edges(d);
            double range = edges[^1] - edges[0],
                length = Math.Abs(target[d].End - target[d].Start) / range;
            origin[d] = density > 0 ? step.Surviving(target[d] * step.Intensity) / density : target[d].Middle;
            (tilt, longest) = length > longest ? (target[d].Tilt(origin[d]), length) : (tilt, longest);
            outside |= origin[d] < edges[0] - (1e-6 * range) || origin[d] > edges[^1] + (1e-6 * range);
        }

        Escape[columns.Count] += outside ? step.EventChance : 0;
        for (int d = 0; d < target.Length; d++)
        {
            origin[d] -= (0.5 + (tilt / 12)) * (target[d].End - target[d].Start);
            position[d] = mesh.Locate(d, origin[d], position[d]);
        }

        for (double from = 0; from < 1; )
        {
            var (to, crossed, direction) = NextBorder(target);
            double length = Math.Max(to - from, 0),
                middle = from + (length / 2),
                height = 1 + (tilt * (middle - 0.5));
            if (length > 0 && height > 0)
            {
                Deposit(
                    target,
                    step.EventChance * length * height,
                    middle + (tilt * length * length / (12 * height)),
                    length
                );
            }

            from += to == 1 ? 1 : length;
            if (direction != 0)
            {
                position[crossed] += direction;
            }
        }
    }

    private (double At, int Dimension, int Direction) NextBorder(Triple[] target)
    {
        var next = (At: 1.0, Dimension: 0, Direction: 0);
        for (int d = 0; d < target.Length; d++)
        {
            double change = target[d].End - target[d].Start;
            int border = position[d] + (change > 0 ? 1 : 0);
            var edges = mesh.Edges(d);
            if (
                change != 0
                && border > 0
                && border < edges.Length - 1
                && (edges[border] - origin[d]) / change is var at
                && at < next.At
            )
            {
                next = (at, d, change > 0 ? 1 : -1);
            }
        }

        return next;
    }

    private void Deposit(Triple[] target, double chance, double at, double length)
    {
        int cell = 0;
        for (int d = 0; d < target.Length; d++)
        {
            var centres = mesh.Centres(d);
            cell = (cell * centres.Length) + position[d];
            if (interpolate)
            {
                // The means of the three Lagrange parabolas over the piece.
                int first = firstNode[d] = Math.Clamp(position[d] - 1, 0, centres.Length - 3);
                double change = target[d].End - target[d].Start,
                    x = origin[d] + (at * change),
                    inside = Math.Clamp(x, mesh.Edges(d)[0], mesh.Edges(d)[^1]);
                double spread = x == inside ? change * change * length * length / 12 : 0;
                double a = inside - centres[first],
                    b = inside - centres[first + 1],
                    c = inside - centres[first + 2];
                shares[3 * d] = ((b * c) + spread) / ((b - a) * (c - a));
                shares[(3 * d) + 2] = ((a * b) + spread) / ((a - c) * (b - c));
                shares[(3 * d) + 1] = 1 - shares[3 * d] - shares[(3 * d) + 2];
            }
        }

        if (interpolate && target.Length > 0)
        {
            Share(0, 0, chance);
        }
        else
        {
            column[cell] += chance;
        }
    }

    private void Share(int dimension, int cell, double chance)
    {
        cell = (cell * mesh.Centres(dimension).Length) + firstNode[dimension];
        for (int i = 0; i < 3; i++)
        {
            if (dimension == position.Length - 1)
            {
                column[cell + i] += chance * shares[(3 * dimension) + i];
            }
            else
            {
                Share(dimension + 1, cell + i, chance * shares[(3 * dimension) + i]);
            }
        }
    }
}
