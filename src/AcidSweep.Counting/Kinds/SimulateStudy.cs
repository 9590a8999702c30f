using AcidSweep.Studies;

namespace AcidSweep.Counting;

/// <summary>Where simulated events come from.</summary>
public enum SimulationMethod
{
    /// <summary>From the hidden chain, which is simulated with them.</summary>
    Exact,

    /// <summary>From the conditional intensity alone.</summary>
    Marginal,
}

/// <summary>
/// One row for each event simulated from the first model, with every model's conditional intensity just before it.
/// </summary>
public sealed class SimulateStudy : Study
{
    /// <summary>The length of each path.</summary>
    [Key("duration", "The length of each path.", Required = true, Above = 0)]
    public required double Duration { get; init; }

    /// <summary>The number of paths at each point.</summary>
    [Key("paths", "The number of paths at each point.", Min = 1, Max = Limits.RowsPerPoint, Standalone = true)]
    public int Paths { get; init; } = 1;

    /// <summary>The default is exact if the first model is a chain.</summary>
    [Key(
        "simulation",
        "Whether the hidden chain is simulated too. It is, by default, if there is one.",
        Standalone = true
    )]
    public SimulationMethod? Simulation { get; init; }

    /// <summary>Times at which the table "trace" gives the intensities between events too.</summary>
    [Key(AtKey.Name, AtKey.Description, Standalone = true)]
    public Values? At { get; init; }

    internal override string Kind => "simulate";

    internal override ReportPlan Report(StudyShape shape, Catalog catalog) => PathReport.Of(shape);

    internal override StudyPlan Plan(StudyContext context)
    {
        var planner = new Planner(this, context);
        var models = BoundProcess.BindAll(planner);
        var source = models[0].Model;
        if (Simulation == SimulationMethod.Exact && !source.HasHiddenChain)
        {
            throw context
                .Place["simulation"]
                .Error(
                    $"the model '{source.Name}' has no hidden chain to simulate exactly; its simulation is marginal"
                );
        }

        bool exact = source.HasHiddenChain && Simulation != SimulationMethod.Marginal;
        return PathSolver.Plan(planner, models, new SimulatedPaths(Duration, Paths, exact), At);
    }

    private sealed class SimulatedPaths(double duration, int count, bool exact) : IPathSource
    {
        public string Method => exact ? "exact" : "marginal";

        public bool IsSimulated => true;

        public int Count => count;

        public PathNames Names { get; } =
            new(PathColumns.PathName, ColumnType.Integer, path => TypedValue.OfInteger(path));

        public EventPath Begin(int path, IEventProcess process, in PointContext point)
        {
            var (gaps, filter) = process.Simulate(exact, point.Random(path), point.Stop);
            return new(TimesOf(gaps), filter, Start: 0, End: duration);
        }

        private IEnumerable<double> TimesOf(IEnumerable<double> gaps)
        {
            double clock = 0;
            foreach (double gap in gaps)
            {
                clock += gap;
                bool withinPath = clock <= duration;
                if (!withinPath)
                {
                    yield break;
                }

                yield return clock;
            }
        }
    }
}
