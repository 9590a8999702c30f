using System.Diagnostics;

namespace AcidSweep.Studies;

/// <summary>Where a study's rows go.</summary>
/// <param name="Space">Its parameters.</param>
/// <param name="Tables">Its tables.</param>
/// <param name="Shown">The slots in the main table's first columns.</param>
/// <param name="FirstColumn">The first of the kind's own columns.</param>
/// <param name="Seed">Its seed.</param>
internal sealed record Layout(ParameterSpace Space, TableSchema[] Tables, int[] Shown, int FirstColumn, long Seed);

/// <summary>One worker's solver of a study. A kind of study fills in the rows of one point; a point that throws costs one row.</summary>
internal abstract class PointSolver(Layout layout, IEnumerable<BoundModel> evaluated) : IRangeSolver
{
    /// <summary>A batch ends once it holds this many cells, which bounds a worker's memory.</summary>
    private const long BatchCells = 400_000;
    private RowBuffer[] tables = [];

    protected Layout Layout => layout;

    protected ModelRunner[] Runners { get; } = [.. evaluated.Select(model => new ModelRunner(model))];

    /// <summary>The current point's parameters, by slot.</summary>
    protected double[] Values { get; } = new double[layout.Space.Names.Count];

    protected RowBuffer Rows => tables[0];

    protected RowBuffer FurtherRows => tables[1];

    /// <summary>Solves the start of a range: at least one point, and more until the time is up or the batch is full.</summary>
    public RowBatch Solve(IndexRange range, TimeSpan budget, CancellationToken stop)
    {
        int fullRows = (int)(BatchCells / (layout.Tables[0].Columns.Count + 1));
        tables =
        [
            .. layout.Tables.Select(
                (schema, i) => new RowBuffer(schema, i == 0 ? (int)Math.Min(range.Length, fullRows + Lanes.Count) : 16)
            ),
        ];
        long start = Stopwatch.GetTimestamp(),
            index = range.Start,
            nextLook = index;
        while (index < range.End && Rows.Count < fullRows && (tables.Length == 1 || FurtherRows.Cells < BatchCells))
        {
            index += SolveGuarded(new(layout.Seed, index, stop), range.End - index);
            if (index >= nextLook)
            {
                // Reading the clock costs as much as a fast point, so it is read only as often as points are slow.
                stop.ThrowIfCancellationRequested();
                var elapsed = Stopwatch.GetElapsedTime(start);
                if (elapsed > budget)
                {
                    break;
                }

                nextLook = index + (elapsed.TotalMicroseconds < index - range.Start ? 32 : 1);
            }
        }

        return new(new(range.Start, index), tables);
    }

    /// <summary>The row of a point that could not be tried.</summary>
    public RowBatch Fail(long index, string why)
    {
        tables = [.. layout.Tables.Select(schema => new RowBuffer(schema))];
        layout.Space.Fill(index, Values);
        Rows.Set(AddRow(index), Outcome.Failed(why));
        return new(new(index, index + 1), tables);
    }

    public void Dispose() => Array.ForEach(Runners, runner => runner.Dispose());

    /// <summary>Adds the rows of the point whose parameters are in <see cref="Values"/>.</summary>
    protected abstract void SolvePoint(in PointContext point);

    /// <summary>Adds the rows of the next points, at least one and at most <paramref name="available"/>, and returns how many.</summary>
    protected virtual int SolveSome(in PointContext point, long available)
    {
        layout.Space.Fill(point.Index, Values);
        SolvePoint(point);
        return 1;
    }

    /// <summary>Adds a row to the main table, with <see cref="Values"/> in its parameters' columns.</summary>
    protected int AddRow(long index)
    {
        var rows = Rows;
        int row = rows.Add(index);
        int[] shown = layout.Shown;
        for (int column = 0; column < shown.Length; column++)
        {
            rows.Set(row, column, Values[shown[column]]);
        }

        if (shown.Length < layout.FirstColumn)
        {
            layout.Space.WriteLabels(rows, row, shown.Length, index);
        }

        return row;
    }

    private int SolveGuarded(in PointContext point, long available)
    {
        var (rows, further) = (Rows.Count, tables[^1].Count);
        try
        {
            return SolveSome(point, available);
        }
        catch (Exception error) when (error is not ModelUnusableException && !point.Stop.IsCancellationRequested)
        {
            tables[^1].Truncate(further);
            Rows.Truncate(rows);
            layout.Space.Fill(point.Index, Values);
            Rows.Set(
                AddRow(point.Index),
                error is WorkLimitException
                    ? Outcome.NotConverged(null, double.NaN, error.Message)
                    : Outcome.Failed($"{error.GetType().Name}: {error.Message}")
            );
            return 1;
        }
    }
}
