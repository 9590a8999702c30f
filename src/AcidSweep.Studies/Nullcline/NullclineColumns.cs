namespace AcidSweep.Studies;

/// <summary>The columns of a point on a nullcline, besides its coordinates.</summary>
internal sealed class CurveColumns(TableBuilder table)
{
    public const string WrtName = "wrt";
    public const string BranchName = "branch";
    public const string MarkedName = "marked";

    public TextColumn Wrt { get; } = table.Text(WrtName);

    public IntegerColumn Branch { get; } = table.Integer(BranchName);

    public IntegerColumn Step { get; } = table.Integer("step");

    public NumberColumn Slope { get; } = table.Number("slope");

    public NumberColumn Curvature { get; } = table.Number("curvature");

    public NumberColumn Residual { get; } = table.Number("residual");

    public FlagColumn Marked { get; } = table.Flag(MarkedName);
}

/// <summary>The table "field": the output and its gradient on a grid, to draw the nullclines over.</summary>
internal sealed class FieldColumns
{
    public const string TableName = "field";

    public FieldColumns(NullclineProblem problem, LayoutBuilder tables)
    {
        var table = tables.BeginFurther(TableName);
        X = tables.Parameter(table, problem.X.Slot);
        Y = tables.Parameter(table, problem.Y.Slot);
        Output = problem.Model.DeclareOutputs(table)[0];
        SlopeX = table.Number("d_" + problem.X.Name, ColumnRole.Derivative, of: Output);
        SlopeY = table.Number("d_" + problem.Y.Name, ColumnRole.Derivative, of: Output);
    }

    public NumberColumn X { get; }

    public NumberColumn Y { get; }

    public NumberColumn Output { get; }

    public NumberColumn SlopeX { get; }

    public NumberColumn SlopeY { get; }
}
