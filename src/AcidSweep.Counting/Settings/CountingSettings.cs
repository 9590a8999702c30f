namespace AcidSweep.Counting;

/// <summary>How a counting process is solved.</summary>
public enum CountingMethod
{
    /// <summary>By the fastest solver that reaches the study's tolerance, with derivatives.</summary>
    Auto,

    /// <summary>The paper's cell method, at a fixed resolution.</summary>
    Grid,

    /// <summary>The paper's fixed point on the distribution itself, at a fixed resolution.</summary>
    Direct,

    /// <summary>Simulation.</summary>
    MonteCarlo,

    /// <summary>Simulation with fitted control variates, for chains and networks. It has first derivatives.</summary>
    ControlVariates,
}

/// <summary>A study's settings for counting processes.</summary>
public sealed class CountingSettings : FieldSettings
{
    internal const string EventsDescription =
        "Event times: a file, a list of files with one trial each, or an object that says how to read them.";

    private const int FewestCells = 16;
    private const int MostCells = 100_000;
    private const long FewestSamples = 1_000;
    private const long MostSamples = 1_000_000_000_000;

    /// <summary>The method, for a sweep, an optimization or a distribution.</summary>
    [Key("method", "How a counting process is solved.", Scope = SettingScopes.Method, Standalone = true)]
    public CountingMethod Method { get; init; }

    /// <summary>The resolution of <see cref="CountingMethod.Grid"/> and <see cref="CountingMethod.Direct"/>.</summary>
    [Key(
        "cells",
        "The resolution of the methods grid and direct.",
        Min = FewestCells,
        Max = MostCells,
        Scope = SettingScopes.Method,
        Standalone = true
    )]
    public int? Cells { get; init; }

    /// <summary>The number of events to simulate. The default is enough for the tolerance.</summary>
    [Key(
        "samples",
        "The number of events to simulate.",
        Min = FewestSamples,
        Max = MostSamples,
        Scope = SettingScopes.Method,
        Standalone = true
    )]
    public long? Samples { get; init; }

    /// <summary>Recorded events, for the output log_likelihood.</summary>
    [Key("events", EventsDescription, Scope = SettingScopes.Data)]
    public Recording? Events { get; init; }

    internal override void Check(Study study, IEnumerable<ModelDefinition> models, Place place)
    {
        bool usesCells = Method is CountingMethod.Grid or CountingMethod.Direct;
        if (Cells is not null && !usesCells)
        {
            throw place["cells"].Error("'cells' needs \"method\": \"grid\" or \"direct\"");
        }

        // Two models may still be simulated for their path_distance.
        if (Samples is not null && (usesCells || Method == CountingMethod.ControlVariates) && study.Model is not null)
        {
            throw place["samples"].Error("'samples' needs \"method\": \"monte-carlo\"");
        }

        string method = SolverSettings.NameOf(Method);
        if (Method == CountingMethod.ControlVariates && study is DistributionStudy)
        {
            throw place["method"].Error($"the method '{method}' gives means, and no distribution");
        }

        foreach (var foreign in models.Where(model => model is not CountingModel))
        {
            string reason = NetworkModel.WhyNoProcess(foreign);
            if (!foreign.Methods.Contains(method))
            {
                throw place["method"]
                    .Error($"the method '{method}' does not apply to the model '{foreign.Name}'{reason}");
            }

            if (Events is not null)
            {
                throw place["events"].Error($"the model '{foreign.Name}' takes no events{reason}");
            }
        }
    }
}
