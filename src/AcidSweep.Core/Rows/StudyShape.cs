namespace AcidSweep.Core;

/// <summary>What a reader of the results needs to know of their study. It is stored in run.json.</summary>
/// <param name="Kind">The kind of study.</param>
/// <param name="Title">Its title, or its file's name.</param>
/// <param name="Points">The number of indices.</param>
/// <param name="Axes">The parameters that vary, slowest first.</param>
/// <param name="Values">The columns worth drawing, the chief one first.</param>
/// <param name="Variables">The parameters that the study moves itself.</param>
/// <param name="Tables">Every table, the main one first.</param>
/// <param name="Minimize">Whether less of the chief value is better.</param>
/// <param name="Replicates">How often each point is repeated. If more than once, that is the last axis.</param>
/// <param name="Evaluations">The calls of its searches, if those are stored.</param>
internal sealed record StudyShape(
    string Kind,
    string Title,
    long Points,
    IReadOnlyList<AxisShape> Axes,
    IReadOnlyList<string> Values,
    IReadOnlyList<AxisShape> Variables,
    IReadOnlyList<TableSchema> Tables,
    bool Minimize = false,
    int Replicates = 1,
    EvaluationShape? Evaluations = null
)
{
    /// <summary>The tables that a user can read.</summary>
    public IEnumerable<TableSchema> AllTables() => Evaluations is null ? Tables : [.. Tables, Evaluations.Table];
}

/// <summary>
/// The table of evaluations. It is not among a study's other tables, since its rows are stored long before their point
/// is done. It starts with the same parameters as the main table.
/// </summary>
/// <param name="Table">Its columns.</param>
/// <param name="Objective">The one that has the objective.</param>
/// <param name="Budget">The most rows that a point may have, or null for no limit.</param>
internal sealed record EvaluationShape(TableSchema Table, string Objective, int? Budget = null)
{
    public const string TableName = "evaluations";

    /// <summary>The quantities of its columns that say which call a row is, and whether it is feasible.</summary>
    public const string Model = "model";
    public const string Number = "evaluation";
    public const string Feasible = "feasible";

    /// <summary>The quantity of the main table's columns that count the calls which failed or timed out.</summary>
    public const string Failures = "failed_evaluations";

    /// <summary>The quantity of the main table's columns that say why a search ended, and their two words.</summary>
    public const string Stopped = "stopped";
    public const string ByConvergence = "converged";
    public const string ByBudget = "budget";
}

/// <summary>One varying column.</summary>
/// <param name="Name">The column.</param>
/// <param name="Count">How many values it has.</param>
/// <param name="Stride">How many indices pass before its value changes.</param>
/// <param name="Log">Whether its scale is logarithmic.</param>
/// <param name="Scattered">Whether it comes from a design, whose columns vary together.</param>
/// <param name="Categorical">Whether its values have no scale, as text has not.</param>
internal sealed record AxisShape(
    string Name,
    long Count = 0,
    long Stride = 1,
    bool Log = false,
    bool Scattered = false,
    bool Categorical = false
);
