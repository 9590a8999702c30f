namespace AcidSweep.Counting;

/// <summary>
/// The matrix of the discretized boundary condition, eq. (31) of Sinzger-D'Angelo and Koeppl: the chance that, from a
/// cell's centre, the next event leads into each cell. A trajectory crosses few of the cells, so the
/// columns are sparse.
/// </summary>
internal sealed class CellTransitions(CellMesh mesh, bool interpolate)
{
    /// <summary>At 12 bytes each, this is 720 MB.</summary>
    private const long MaxEntries = 60_000_000;

    private readonly TransitionColumn builder = new(mesh, interpolate);
    private readonly List<SparseColumn> columns = [];
    private long entries;

    /// <summary>Adds the next cell's column, from a trajectory started at its centre.</summary>
    public void AddColumn(Trajectory trajectory)
    {
        var column = builder.Follow(trajectory);
        columns.Add(column);
        entries += column.Cells.Length;
        if (entries > MaxEntries)
        {
            throw new WorkLimitException($"{mesh.Count} cells need more than the limit of {MaxEntries} matrix entries");
        }
    }

    /// <summary>Adds the matrix times the weights to the image.</summary>
    public void Apply(double[] weights, double[] image)
    {
        for (int from = 0; from < weights.Length; from++)
        {
            var (cells, chances, _) = columns[from];
            double weight = weights[from];
            for (int i = 0; i < cells.Length; i++)
            {
                image[cells[i]] += weight * chances[i];
            }
        }
    }

    /// <summary>The share of all events that leads out of the mesh, given each cell's share.</summary>
    public double EscapingShare(double[] weights) =>
        Math.Abs(weights.Zip(columns, (weight, column) => weight * column.Escape).Sum());
}
