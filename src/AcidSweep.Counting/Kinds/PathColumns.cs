namespace AcidSweep.Counting;

/// <summary>
/// The columns of the filters' states at one time. The main table and the table "trace" both have them.
/// </summary>
internal sealed class PathColumns
{
    public const string TraceTable = "trace";
    public const string PathName = "path";
    public const string TrialName = "trial";
    public const string TimeName = "time";
    public const string IntensityName = "intensity";

    private readonly PathNames? names;
    private readonly ValueColumn? path;
    private readonly NumberColumn time;
    private readonly List<(NumberColumn Intensity, NumberColumn[] Probabilities)> filters = [];
    private readonly NumberColumn[] compensators;

    public PathColumns(TableBuilder table, BoundProcess[] models, IPathSource source, bool atEvents)
    {
        names = source.Names;
        path = names is null
            ? null
            : table.Value(names.Column, names.Type, ColumnRole.Detail, unit: "", isInferred: false);
        time = table.Number(TimeName, unit: "time");
        foreach (var model in models)
        {
            var intensity = table.Number(IntensityName, ColumnRole.Result, CountingOutput.RateUnit, model.Label);
            var states = source.IsSimulated ? [] : model.Model.StateNames;
            var probabilities = states.Select(state =>
                table.Number($"p_{state}", ColumnRole.Result, model: model.Label)
            );
            filters.Add((intensity, [.. probabilities]));
        }

        var withCompensators = atEvents && !source.IsSimulated ? models : [];
        compensators = Array.ConvertAll(withCompensators, model =>
            table.Number("compensator", model: model.Label).AsOptional()
        );
    }

    /// <summary>What the filters say, model by model.</summary>
    public IEnumerable<NumberColumn> Values => filters.SelectMany(own => own.Probabilities.Prepend(own.Intensity));

    public void WriteTime(RowSlot row, int pathNumber, double now)
    {
        path?.Write(row, names!.Of(pathNumber));
        time.Write(row, now);
    }

    public void WriteCompensators(RowSlot row, double[] hazards)
    {
        for (int model = 0; model < compensators.Length; model++)
        {
            compensators[model].Write(row, hazards[model]);
        }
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
