using AcidSweep.Studies;

namespace AcidSweep.Counting;

/// <summary>
/// One row for each recorded event, with every model's conditional intensity and state probabilities just before it,
/// and the intensity's integral since the event before.
/// </summary>
public sealed class FilterStudy : Study
{
    /// <summary>The events.</summary>
    [Key("events", CountingSettings.EventsDescription, Required = true)]
    public required Recording Events { get; init; }

    /// <summary>Times at which the table "trace" gives the filters' states between events too.</summary>
    [Key(AtKey.Name, AtKey.Description, Standalone = true)]
    public Values? At { get; init; }

    internal override string Kind => "filter";

    internal override ReportPlan Report(StudyShape shape, Catalog catalog) => PathReport.Of(shape);

    internal override StudyPlan Plan(StudyContext context)
    {
        var planner = new Planner(this, context);
        if (Events.Count > Limits.RowsPerPoint)
        {
            throw context
                .Place["events"]
                .Error($"a filter study takes at most {Limits.RowsPerPoint} events, since it stores a row for each");
        }

        return PathSolver.Plan(planner, BoundProcess.BindAll(planner), new RecordedPaths(Events), At);
    }

    private sealed class RecordedPaths(Recording events) : IPathSource
    {
        public string Method => "filter";

        public bool IsSimulated => false;

        public int Count => events.Trials.Length;

        public PathNames? Names { get; } =
            events.Labels is { } labels ? new(PathColumns.TrialName, labels[0].Type, trial => labels[trial]) : null;

        public EventPath Begin(int path, IEventProcess process, in PointContext point)
        {
            double[] times = events.Trials[path];
            if (events.Window is var (start, end))
            {
                return new(times, process.StartFilter(), start, end);
            }

            // A trial without events and without a window was never watched.
            return times is [var first, ..]
                ? new(times, process.StartFilter(), first, End: double.PositiveInfinity) { StartsAtEvent = true }
                : new([], process.StartFilter(), Start: 0, End: double.NegativeInfinity);
        }
    }
}
