namespace AcidSweep.Counting;

/// <summary>
/// The columns of the filters' states at one time. The main table and the table "trace" both have them.
/// </summary>
internal sealed class PathColumns
{
    public const string TraceTable = "trace";
    public const string PathName = "path";
    public const string TimeName = "time";
    public const string IntensityName = "intensity";

    private readonly IntegerColumn? path;
    private readonly NumberColumn time;
    private readonly List<(NumberColumn Intensity, NumberColumn[] Probabilities)> filters = [];

    public PathColumns(TableBuilder table, BoundProcess[] models, bool simulated)
    {
        path = simulated ? table.Integer(PathName) : null;
        time = table.Number(TimeName, unit: "time");
        foreach (var model in models)
        {
            var intensity = table.Number(IntensityName, ColumnRole.Result, CountingOutput.RateUnit, model.Label);
            var states = simulated ? [] : model.Model.StateNames;
            var probabilities = states.Select(state =>
                table.Number($"p_{state}", ColumnRole.Result, model: model.Label)
            );
            filters.Add((intensity, [.. probabilities]));
        }
    }

    /// <summary>What the filters say, model by model.</summary>
    public IEnumerable<NumberColumn> Values => filters.SelectMany(own => own.Probabilities.Prepend(own.Intensity));

    /// <summary>The names of all its columns.</summary>
    public IEnumerable<string> Names =>
        Values.Prepend<ColumnHandle?>(time).Prepend(path).OfType<ColumnHandle>().Select(handle => handle.Column.Name);

    public void WriteTime(RowSlot row, int pathNumber, double now)
    {
        path?.Write(row, pathNumber);
        time.Write(row, now);
    }

    public void WriteFilter(RowSlot row, int model, IIntensityFilter filter)
    {
        var (intensity, probabilities) = filters[model];
        intensity.Write(row, filter.Intensity);
        var posterior = probabilities.Length == 0 ? [] : filter.Probabilities;
        for (int state = 0; state < posterior.Length; state++)
        {
            probabilities[state].Write(row, posterior[state]);
        }
    }
}
