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
internal sealed record StudyShape(
    string Kind,
    string Title,
    long Points,
    IReadOnlyList<AxisShape> Axes,
    IReadOnlyList<string> Values,
    IReadOnlyList<AxisShape> Variables,
    IReadOnlyList<TableSchema> Tables,
    bool Minimize = false,
    int Replicates = 1
);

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
