using AcidSweep.Studies;

namespace AcidSweep.Counting;

/// <summary>The times of a trace, in order, and its columns.</summary>
internal sealed record Trace(double[] Times, PathColumns Columns);

/// <summary>Runs every model's filter along paths of events, for the kinds "simulate" and "filter".</summary>
internal sealed class PathSolver(
    StudyLayout layout,
    BoundProcess[] models,
    IPathSource source,
    PathColumns columns,
    Trace? trace
) : PointSolver(layout, evaluated: [])
{
    private readonly Outcome ok = Outcome.Ok(source.Method, error: double.NaN);

    /// <summary>The events of the current point so far.</summary>
    private int events;

    public static StudyPlan Plan(Planner planner, BoundProcess[] models, IPathSource source, Values? at)
    {
        double[]? times = AtKey.Resolve(at, planner.Place);
        var tables = planner.BeginTables();
        var columns = new PathColumns(tables.Main, models, source, atEvents: true);
        tables.Drawn.AddRange(columns.Values);
        Trace? trace = null;
        if (times is not null)
        {
            trace = new(
                [.. times.Order()],
                new(tables.BeginFurther(PathColumns.TraceTable), models, source, atEvents: false)
            );
        }

        return tables.Finish(layout => new PathSolver(layout, models, source, columns, trace));
    }

    protected override void SolvePoint(in PointContext point)
    {
        List<IEventProcess> processes = [];
        foreach (var model in models)
        {
            if (!model.TryCreate(Values, out var process, out var refusal))
            {
                AddRow(point.Index, refusal);
                return;
            }

            processes.Add(process);
        }

        int firstRow = RowCount;
        events = 0;
        var outcome = ok;
        for (int number = 0; number < source.Count && outcome.IsOk; number++)
        {
            var path = source.Begin(number, processes[0], point);
            IIntensityFilter[] filters = [path.Filter, .. processes.Skip(1).Select(process => process.StartFilter())];
            var walk = new Walk(point.Index, number, filters) { Now = path.Start };
            Array.Fill(walk.Hazards, path.StartsAtEvent ? double.NaN : 0);
            outcome = outcome.And(Follow(path, walk, firstRow));
        }

        // A point with no event at all has no row, unless there is something to say.
        if (RowCount == firstRow && !outcome.IsOk)
        {
            AddRow(point.Index);
        }

        WriteOutcomeSince(firstRow, outcome);
    }

    /// <summary>Moves the filters on to a time, and writes their states.</summary>
    private static void Record(PathColumns columns, RowSlot row, Walk walk, double time)
    {
        columns.WriteTime(row, walk.Path, time);
        for (int m = 0; m < walk.Filters.Length; m++)
        {
            walk.Hazards[m] += walk.Filters[m].Wait(time - walk.Now);
            columns.WriteFilter(row, m, walk.Filters[m]);
        }

        walk.Now = time;
    }

    /// <summary>Shows the filters an event. Returns false if one of them rules it out.</summary>
    private static bool TryObserve(IIntensityFilter[] filters)
    {
        foreach (var filter in filters)
        {
            bool possible = filter.Intensity > 0;
            if (!possible)
            {
                return false;
            }

            filter.Observe();
        }

        return true;
    }

    private Outcome Follow(EventPath path, Walk walk, int firstRow)
    {
        try
        {
            foreach (double time in path.Times)
            {
                if (events == Limits.RowsPerPoint)
                {
                    throw new WorkLimitException(
                        $"the simulation was cut short at the limit of {Limits.RowsPerPoint} events a point"
                    );
                }

                TraceUntil(walk, time);
                SpoolIfMany(firstRow, ok);
                var row = AddRow(walk.Index);
                Record(columns, row, walk, time);
                columns.WriteCompensators(row, walk.Hazards);
                Array.Clear(walk.Hazards);
                events++;
                if (!TryObserve(walk.Filters))
                {
                    return Outcome.Invalid(Invariant($"the event at time {time} is impossible under these parameters"));
                }
            }

            TraceUntil(walk, path.End);
            return default;
        }
        catch (WorkLimitException limit)
        {
            return Outcome.NotConverged(Invariant($"{limit.Message} (at time {walk.Now:g6} of path {walk.Path})"));
        }
    }

    private void TraceUntil(Walk walk, double end)
    {
        while (trace is not null && walk.Traced < trace.Times.Length && trace.Times[walk.Traced] <= end)
        {
            double time = trace.Times[walk.Traced];
            walk.Traced++;
            if (time < walk.Now)
            {
                continue;
            }

            if (FurtherRowCount >= Limits.RowsPerPoint)
            {
                throw new WorkLimitException("the trace was cut short at its limit of rows");
            }

            Record(trace.Columns, AddFurtherRow(walk.Index), walk, time);
        }
    }

    /// <summary>The filters on their way along one path of one point.</summary>
    private sealed record Walk(long Index, int Path, IIntensityFilter[] Filters)
    {
        public required double Now { get; set; }

        /// <summary>For each filter, the integral of its intensity since the last event or the start.</summary>
        public double[] Hazards { get; } = new double[Filters.Length];

        /// <summary>How many of the trace's times have been passed.</summary>
        public int Traced { get; set; }
    }
}
