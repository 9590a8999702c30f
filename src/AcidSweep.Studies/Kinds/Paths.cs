namespace AcidSweep.Studies;

/// <summary>
/// The kinds "simulate" and "filter": one row an event, simulated from the first model or recorded, with every model's
/// conditional intensity just before it. With "at", the table "trace" has the intensities at those times too.
/// </summary>
internal sealed class Paths(Layout layout, BoundModel[] models, double[]? at, Paths.Simulation? simulation)
    : PointSolver(layout, [])
{
    private const string Exact = "exact";
    private const string Marginal = "marginal";

    public static StudyKind Simulate { get; } =
        new("simulate", ["duration", "paths", "simulation", "at"], ReadSimulation);

    public static StudyKind Filter { get; } = new("filter", ["events", "at"], ReadFilter);

    protected override void SolvePoint(in PointContext point)
    {
        var processes = new IEventProcess[models.Length];
        for (int m = 0; m < models.Length; m++)
        {
            if (models[m].ProcessAt(Values, out var refusal) is not { } process)
            {
                Rows.Set(AddRow(point.Index), refusal);
                return;
            }

            processes[m] = process;
        }

        int first = Rows.Count;
        var outcome = Outcome.Ok(simulation?.Method ?? "filter", double.NaN);
        for (int path = 0; path < (simulation?.Count ?? 1) && outcome.IsOk; path++)
        {
            var filters = Array.ConvertAll(processes, process => process.StartFilter());
            IEnumerable<double>? times = models[0].Settings.Events;
            if (simulation is not null)
            {
                (var gaps, filters[0]) = processes[0]
                    .Simulate(simulation.Method == Exact, point.Random(path), point.Stop);
                double clock = 0;
                times = gaps.Select(gap => clock += gap).TakeWhile(time => time <= simulation.Duration);
            }

            outcome = outcome.And(Follow(point.Index, path, times!, filters, first));
        }

        // A point with no event at all has no row, unless there is something to say.
        if (Rows.Count == first && !outcome.IsOk)
        {
            AddRow(point.Index);
        }

        for (int row = first; row < Rows.Count; row++)
        {
            Rows.Set(row, outcome);
        }
    }

    private static Job ReadSimulation(StudyReader reader)
    {
        var models = reader.BindEventModels();
        bool hidden = ((IEventModel)models[0].Model).HasHiddenInput;
        string method = reader.Root["simulation"]?.Choice("simulation", Exact, Marginal) ?? (hidden ? Exact : Marginal);
        return method == Exact && !hidden
            ? throw reader.Root["simulation"]!.Error(
                $"the model '{models[0].Model.Name}' has no hidden chain to simulate exactly; its simulation is marginal"
            )
            : Finish(
                reader,
                models,
                new(
                    reader.Root.Required("duration").Positive(),
                    (int)(reader.Root["paths"]?.Integer(1, Limits.RowsPerPoint) ?? 1),
                    method
                )
            );
    }

    private static Job ReadFilter(StudyReader reader)
    {
        var events = reader.Root.Required("events");
        return reader.Events!.Length <= Limits.RowsPerPoint
            ? Finish(reader, reader.BindEventModels(), null)
            : throw events.Error(
                $"a filter study takes at most {Limits.RowsPerPoint} events, since it stores a row for each"
            );
    }

    private static Job Finish(StudyReader reader, BoundModel[] models, Simulation? simulation)
    {
        double[]? at = Distribution.ReadAt(reader.Root)?.Order().ToArray();
        Column[] place = simulation is null
            ? [new("time", Unit: "time")]
            : [new("path", ColumnType.Integer), new("time", Unit: "time")];
        Column[] values =
        [
            .. models.SelectMany(model =>
                ((IEventModel)model.Model)
                    .StateNames.Where(_ => simulation is null)
                    .Select(state => new Column($"{model.Prefix}p_{state}"))
                    .Prepend(new(model.Prefix + "intensity", Unit: "1/time"))
            ),
        ];
        return reader.Finish(
            [.. place, .. values],
            values.Select(column => column.Name),
            layout => new Paths(layout, models, at, simulation),
            further: at is null ? null : new("trace", [.. place, .. values])
        );
    }

    private Outcome Follow(long index, int path, IEnumerable<double> times, IIntensityFilter[] filters, int firstRow)
    {
        double now = simulation is null ? models[0].Settings.Events![0] : 0;
        int traced = 0;
        try
        {
            foreach (double time in times)
            {
                if (Rows.Count - firstRow == Limits.RowsPerPoint)
                {
                    throw new WorkLimitException(
                        $"the simulation was cut short at the limit of {Limits.RowsPerPoint} events a point"
                    );
                }

                TraceUntil(time);
                Record(Rows, AddRow(index), Layout.FirstColumn, time);
                foreach (var filter in filters)
                {
                    if (!(filter.Intensity > 0))
                    {
                        return Outcome.Invalid(
                            Invariant($"the event at time {time} is impossible under these parameters")
                        );
                    }

                    filter.Observe();
                }
            }

            TraceUntil(simulation?.Duration ?? double.PositiveInfinity);
            return default;
        }
        catch (WorkLimitException limit)
        {
            return Outcome.NotConverged(
                null,
                double.NaN,
                Invariant($"{limit.Message} (at time {now:g6} of path {path})")
            );
        }

        void TraceUntil(double end)
        {
            for (; traced < at?.Length && at[traced] <= end; traced++)
            {
                if (at[traced] >= now)
                {
                    Record(
                        FurtherRows,
                        FurtherRows.Count < Limits.RowsPerPoint
                            ? FurtherRows.Add(index)
                            : throw new WorkLimitException("the trace was cut short at its limit of rows"),
                        0,
                        at[traced]
                    );
                }
            }
        }

        void Record(RowBuffer rows, int row, int column, double time)
        {
            if (simulation is not null)
            {
                rows.Set(row, column++, path);
            }

            rows.Set(row, column++, time);
            foreach (var filter in filters)
            {
                filter.Wait(time - now);
                rows.Set(row, column++, filter.Intensity);
                foreach (double probability in simulation is null ? filter.Probabilities : [])
                {
                    rows.Set(row, column++, probability);
                }
            }

            now = time;
        }
    }

    internal sealed record Simulation(double Duration, int Count, string Method);
}
