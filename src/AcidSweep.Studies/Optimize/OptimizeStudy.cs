using AcidSweep.Studies;

namespace AcidSweep;

/// <summary>
/// One row for each point, with a local optimum of each model. The table "steps" has the paths that led there.
/// </summary>
public sealed class OptimizeStudy : Study
{
    private const int MaxStarts = 10_000;

    /// <summary>An output, or an expression of outputs and parameters, to make as large as possible.</summary>
    [Key("maximize", "An output, or an expression of outputs and parameters.")]
    public string? Maximize { get; init; }

    /// <summary>Instead of <see cref="Maximize"/>: one to make as small as possible.</summary>
    [Key("minimize", "An output, or an expression of outputs and parameters.")]
    public string? Minimize { get; init; }

    /// <summary>The variables, with their bounds.</summary>
    [Key("over", "The variables and their bounds.", Required = true)]
    public IDictionary<string, Variable> Over { get; } = new OrderedDictionary<string, Variable>();

    /// <summary>Constraints such as <c>"x + y &lt;= 1"</c>.</summary>
    [Key("subject_to", "Constraints such as \"x + y <= 1\".", MayBeEmpty = true)]
    public IReadOnlyList<string> SubjectTo { get; init; } = [];

    /// <summary>How many starts to spread over the bounds. The best result wins.</summary>
    [Key("starts", "How many starts to spread over the bounds.", Min = 1, Max = MaxStarts, Standalone = true)]
    public int Starts { get; init; } = 1;

    /// <summary>Further outputs to compute at the optimum.</summary>
    [Key("outputs", "Further outputs to compute at the optimum.", Standalone = true)]
    public IReadOnlyList<string> Outputs { get; init; } = [];

    /// <summary>The method of search. The default is "gradient".</summary>
    [Key("algorithm", "The method of search. The default is gradient.", Standalone = true)]
    public string Algorithm { get; init; } = "gradient";

    /// <summary>Whether each output, and an objective that is an expression, gets a column NAME_error.</summary>
    [Key(ErrorColumns.Key, ErrorColumns.Description, Standalone = true)]
    public bool Errors { get; init; }

    internal override string Kind => "optimize";

    internal override SettingScopes Scopes => SettingScopes.Data;

    internal override StudyPlan Plan(StudyContext context) => new OptimizePlanner(this, context).Plan();

    internal override ReportPlan Report(StudyShape shape, Catalog catalog) => OptimizeReport.Of(shape, catalog);
}

/// <summary>What an optimizer may move. A bound that is left out is that of the model's domain.</summary>
public sealed class Variable
{
    /// <summary>The lower bound. It may use parameters, but no variable.</summary>
    [Key("min", "The lower bound.")]
    public Formula? Min { get; init; }

    /// <summary>The upper bound.</summary>
    [Key("max", "The upper bound.")]
    public Formula? Max { get; init; }

    /// <summary>Where the first search starts.</summary>
    [Key("start", "Where the first search starts.")]
    public Formula? Start { get; init; }

    /// <summary>The scale that it moves on. The default follows from its domain and bounds.</summary>
    [Key("scale", "The scale that it moves on.")]
    public AxisScale? Scale { get; init; }
}
