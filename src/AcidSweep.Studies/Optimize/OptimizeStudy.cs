using AcidSweep.Studies;

namespace AcidSweep;

/// <summary>
/// One row for each point, with an optimum of each model. The table "steps" has the paths that led there.
/// </summary>
public sealed class OptimizeStudy : Study
{
    internal const int MostEvaluations = 1_000_000_000;
    private const int MaxStarts = 10_000;
    private const int MaxBatch = 10_000;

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

    /// <summary>
    /// The method of search: "gradient", "derivative-free" or "global". The default is "gradient", unless a variable is
    /// an integer or a choice.
    /// </summary>
    [Key("algorithm", "The method of search: gradient, derivative-free or global.", Standalone = true)]
    public string Algorithm { get; init; } = GradientOptimizer.MethodName;

    /// <summary>
    /// The most evaluations of each point. By default a global search has 1,000 a variable, a derivative-free one
    /// 5,000, and a gradient search no limit. Running again with a larger one continues the searches.
    /// </summary>
    [Key("max_evaluations", "The most evaluations of each point.", Min = 1, Max = MostEvaluations, Standalone = true)]
    public int? MaxEvaluations { get; init; }

    /// <summary>How many evaluations of a point may run at once. Unlike the workers, it affects the result.</summary>
    [Key("batch", "How many evaluations of a point may run at once.", Min = 1, Max = MaxBatch, Standalone = true)]
    public int? Batch { get; init; }

    /// <summary>Whether each output, and an objective that is an expression, gets a column NAME_error.</summary>
    [Key(ErrorColumns.Key, ErrorColumns.Description, Standalone = true)]
    public bool Errors { get; init; }

    internal override string Kind => "optimize";

    internal override SettingScopes Scopes => SettingScopes.Method | SettingScopes.Data;

    internal override StudyPlan Plan(StudyContext context) => new OptimizePlanner(this, context).Plan();

    internal override ReportPlan Report(StudyShape shape, Catalog catalog) => OptimizeReport.Of(shape, catalog);
}
