namespace AcidSweep.Core;

/// <summary>
/// One figure, or one for each of a few points or slices. Columns are the main table's, unless it says.
/// </summary>
internal abstract record FigureDescription;

/// <summary>Values with one row a point, as curves, maps or scatter plots, whichever suits the study's axes.</summary>
internal sealed record ValuesOverAxes(IReadOnlyList<Column> Values) : FigureDescription
{
    /// <summary>Figures of the first few values say enough.</summary>
    public const int MostValues = 6;

    /// <summary>Further columns to draw in the same way, after the values.</summary>
    public IReadOnlyList<Column> Extra { get; init; } = [];

    public IEnumerable<Column> Drawn => Values.Take(MostValues).Concat(Extra);
}

/// <summary>A map over two axes, coloured by a column of text.</summary>
/// <param name="Name">For its file.</param>
/// <param name="Caption">What it shows; the axes are appended.</param>
/// <param name="Class">The column.</param>
/// <param name="Classes">Each text that it may hold, with its meaning.</param>
/// <param name="Boundary">A line to draw over it.</param>
internal sealed record ClassMap(
    string Name,
    string Caption,
    Column Class,
    IReadOnlyList<(string Text, string Meaning)> Classes,
    Overtaking? Boundary
) : FigureDescription;

/// <summary>The line past which one column exceeds another.</summary>
internal sealed record Overtaking(Column Ahead, Column Behind, string Label);

/// <summary>A column as an axis of a figure.</summary>
internal sealed record FigureAxis(Column Column, bool Log = false)
{
    /// <summary>Whether its values have no scale, even if they are numbers.</summary>
    public bool IsCategorical { get; init; }
}

/// <summary>The paths of searches, from a further table in which each path counts its steps from 0.</summary>
internal sealed record SearchPaths(
    TableSchema Table,
    Column Step,
    Column Objective,
    IReadOnlyList<FigureAxis> Variables
) : FigureDescription
{
    /// <summary>The label of each path's model, in a study that labels them.</summary>
    public Column? Model { get; init; }
}

/// <summary>The evaluations of searches: the best so far against their number, and where they fell.</summary>
/// <param name="Table">A table of evaluations.</param>
/// <param name="Objective">Its column that is searched.</param>
/// <param name="Variables">Its columns that are moved.</param>
/// <param name="Least">Whether less is better.</param>
internal sealed record SearchEvaluations(
    TableSchema Table,
    Column Objective,
    IReadOnlyList<FigureAxis> Variables,
    bool Least
) : FigureDescription;

/// <summary>Curves in a plane, over arrows that show a gradient.</summary>
/// <param name="Name">For its file.</param>
/// <param name="Caption">What the curves are.</param>
/// <param name="X">The plane's first side.</param>
/// <param name="Y">Its second.</param>
/// <param name="Curves">How the rows form curves.</param>
/// <param name="Field">The arrows.</param>
internal sealed record PlaneCurves(
    string Name,
    string Caption,
    FigureAxis X,
    FigureAxis Y,
    CurveRows Curves,
    GradientField Field
) : FigureDescription;

/// <summary>How rows form curves.</summary>
/// <param name="Curve">Numbers the curves.</param>
/// <param name="Family">Text that curves of one colour share.</param>
/// <param name="LabelOfFamily">The legend's words for that text.</param>
/// <param name="Marked">Flags the points to stress.</param>
internal sealed record CurveRows(Column Curve, Column Family, Func<string?, string> LabelOfFamily, Column Marked);

/// <summary>A further table with a gradient on a square grid.</summary>
internal sealed record GradientField(TableSchema Table, Column X, Column Y, Column SlopeX, Column SlopeY);

/// <summary>Densities or distribution functions, with one row for each level of a quantity.</summary>
/// <param name="Caption">What they are.</param>
/// <param name="Level">The quantity.</param>
/// <param name="LevelLabel">Its name on the axis.</param>
/// <param name="Curves">Each column to draw, with the distribution function that says where its tail begins.</param>
/// <param name="IsDensity">Whether the curves may have poles, which the frame should cut off.</param>
internal sealed record DistributionCurves(
    string Caption,
    Column Level,
    string LevelLabel,
    IReadOnlyList<(Column Drawn, Column Cumulative)> Curves,
    bool IsDensity
) : FigureDescription;

/// <summary>Columns of one table against time.</summary>
/// <param name="Table">The table.</param>
/// <param name="Time">Its times.</param>
/// <param name="Path">Numbers the paths, if a point has several.</param>
/// <param name="Values">The columns.</param>
internal sealed record TimeSeries(TableSchema Table, Column Time, Column? Path, IReadOnlyList<Column> Values);

/// <summary>How many rows each path has had so far, against time.</summary>
/// <param name="Rows">The rows.</param>
/// <param name="Noun">What one row stands for.</param>
internal sealed record RunningCounts(TimeSeries Rows, string Noun) : FigureDescription;

/// <summary>Values along a point's first path, with a tick at the time of each row of the main table.</summary>
/// <param name="Name">For its file.</param>
/// <param name="Subject">What is drawn, to start a caption with.</param>
/// <param name="Label">The same, for the axis.</param>
/// <param name="Rows">The values just before each tick.</param>
/// <param name="Trace">The values between the ticks too, which are drawn instead if there are any.</param>
/// <param name="Noun">What one tick stands for.</param>
internal sealed record ValuesAlongPath(
    string Name,
    string Subject,
    string Label,
    TimeSeries Rows,
    TimeSeries? Trace,
    string Noun
) : FigureDescription;

/// <summary>One column of a table against another, with a dot for each row of a point.</summary>
internal sealed record PhasePortrait(string Name, string Caption, TableSchema Table, Column X, Column Y)
    : FigureDescription;

/// <summary>A further table with one curve a point, or one for each model.</summary>
/// <param name="Table">The table.</param>
/// <param name="Model">The label of each row's model, in a study that labels them.</param>
/// <param name="X">What it is drawn against.</param>
/// <param name="Y">What is drawn.</param>
internal sealed record ModelCurves(TableSchema Table, Column? Model, Column X, Column Y);

/// <summary>Curves, with a tick below them for each row in which a flag is set.</summary>
/// <param name="Name">For its file.</param>
/// <param name="Caption">What it shows.</param>
/// <param name="Curves">The curves.</param>
/// <param name="Ticked">The flag.</param>
/// <param name="Noun">What one tick stands for.</param>
internal sealed record CurvesWithTicks(string Name, string Caption, ModelCurves Curves, Column Ticked, string Noun)
    : FigureDescription;

/// <summary>Sorted samples against the quantiles of a uniform law, in the band of Kolmogorov and Smirnov.</summary>
/// <param name="Name">For its file.</param>
/// <param name="Caption">What the samples are.</param>
/// <param name="Quantiles">Some of them.</param>
/// <param name="Sizes">The main table's columns with the size of each model's sample.</param>
internal sealed record UniformityPlot(string Name, string Caption, ModelCurves Quantiles, IReadOnlyList<Column> Sizes)
    : FigureDescription;

/// <summary>Estimates with their standard errors, as a figure and as a table.</summary>
/// <param name="Pairs">The columns of each.</param>
/// <param name="Scores">Columns that say how good they are together, for a table of their own.</param>
internal sealed record Estimates(IReadOnlyList<(Column Value, Column Error)> Pairs, IReadOnlyList<Column> Scores)
    : FigureDescription
{
    /// <summary>A 95% interval reaches so many standard errors to each side.</summary>
    public const double IntervalInErrors = 1.959963984540054;
}
