using AcidSweep.Studies;

namespace AcidSweep.Counting;

/// <summary>
/// One row for each recorded event, with every model's conditional intensity and state probabilities just before it.
/// </summary>
public sealed class FilterStudy : Study
{
    /// <summary>The events.</summary>
    [Key("events", "A file of event times.", Required = true)]
    public required Recording Events { get; init; }

    /// <summary>Times at which the table "trace" gives the filters' states between events too.</summary>
    [Key(AtKey.Name, AtKey.Description, Standalone = true)]
    public Values? At { get; init; }

    internal override string Kind => "filter";

    internal override ReportPlan Report(StudyShape shape, Catalog catalog) => PathReport.Of(shape);

    internal override StudyPlan Plan(StudyContext context)
    {
        var planner = new Planner(this, context);
        if (Events.Times.Length > Limits.RowsPerPoint)
        {
            throw context
                .Place["events"]
                .Error($"a filter study takes at most {Limits.RowsPerPoint} events, since it stores a row for each");
        }

        return PathSolver.Plan(planner, BoundProcess.BindAll(planner), new RecordedPath(Events.Times), At);
    }

    private sealed class RecordedPath(double[] times) : IPathSource
    {
        public string Method => "filter";

        public bool IsSimulated => false;

        public int Count => 1;

        public EventPath Begin(int path, IEventProcess process, in PointContext point) =>
            new(times, process.StartFilter(), Start: times[0], End: double.PositiveInfinity);
    }
}
