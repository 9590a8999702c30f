namespace AcidSweep.Studies;

/// <summary>The columns of a point on a nullcline, besides its coordinates.</summary>
internal sealed class CurveColumns
{
    public const string WrtName = "wrt";
    public const string BranchName = "branch";
    public const string MarkedName = "marked";

    public CurveColumns(TableBuilder table, bool withErrors)
    {
        Wrt = table.Text(WrtName);
        Branch = table.Integer(BranchName);
        Step = table.Integer("step");
        Slope = table.Number("slope");
        Curvature = table.Number("curvature");
        Errors = withErrors ? new([Slope, Curvature], table) : null;
        Residual = table.Number("residual");
        Marked = table.Flag(MarkedName);
    }

    public TextColumn Wrt { get; }

    public IntegerColumn Branch { get; }

    public IntegerColumn Step { get; }

    public NumberColumn Slope { get; }

    public NumberColumn Curvature { get; }

    /// <summary>Those of the slope and the curvature, if the study asks for them.</summary>
    public ErrorColumns? Errors { get; }

    public NumberColumn Residual { get; }

    public FlagColumn Marked { get; }
}

/// <summary>The table "field": the output and its gradient on a grid, to draw the nullclines over.</summary>
internal sealed class FieldColumns
{
    public const string TableName = "field";

    public FieldColumns(NullclineProblem problem, bool withErrors, LayoutBuilder tables)
    {
        var table = tables.BeginFurther(TableName);
        X = tables.Parameter(table, problem.X.Slot);
        Y = tables.Parameter(table, problem.Y.Slot);
        Output = problem.Model.DeclareOutputs(table)[0];
        SlopeX = table.Number("d_" + problem.X.Name, ColumnRole.Derivative, of: Output);
        SlopeY = table.Number("d_" + problem.Y.Name, ColumnRole.Derivative, of: Output);
        Errors = withErrors ? new([Output, SlopeX, SlopeY], table) : null;
    }

    public NumberColumn X { get; }

    public NumberColumn Y { get; }

    public NumberColumn Output { get; }

    public NumberColumn SlopeX { get; }

    public NumberColumn SlopeY { get; }

    /// <summary>Those of the output and its slopes, if the study asks for them.</summary>
    public ErrorColumns? Errors { get; }
}
