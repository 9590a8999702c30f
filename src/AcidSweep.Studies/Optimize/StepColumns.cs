namespace AcidSweep.Studies;

/// <summary>The table "steps", with one row for each iterate of each start.</summary>
internal sealed class StepColumns
{
    public const string TableName = "steps";
    public const string ModelName = "model";
    public const string StepName = "step";

    private readonly TextColumn? model;
    private readonly IntegerColumn start;
    private readonly IntegerColumn step;
    private readonly NumberColumn objective;
    private readonly NumberColumn residual;

    /// <summary>The variables' columns, by slot.</summary>
    private readonly NumberColumn[] variables;

    /// <summary>Declares the table. <paramref name="objectiveOutput"/> is null for an expression.</summary>
    public StepColumns(BoundVariable[] all, string? objectiveOutput, bool labelled, LayoutBuilder tables)
    {
        var table = tables.BeginFurther(TableName);
        model = labelled ? table.Text(ModelName) : null;
        start = table.Integer("start");
        step = table.Integer(StepName);
        variables = new NumberColumn[all.Max(variable => variable.Slot) + 1];
        foreach (var variable in all)
        {
            variables[variable.Slot] = tables.Parameter(table, variable.Slot);
        }

        objective = objectiveOutput is null
            ? table.Number(OptimumColumns.ObjectiveName, ColumnRole.Result)
            : table.Number(objectiveOutput, ColumnRole.Output);
        residual = table.Number(OptimumColumns.ResidualName);
    }

    /// <summary>Writes an iterate. Variables that do not matter to its model stay null.</summary>
    public void Write(
        RowSlot row,
        ModelProblem problem,
        int startNumber,
        int stepNumber,
        Sample at,
        double[] multipliers
    )
    {
        var goal = problem.Goal;
        model?.Write(row, goal.Model.Label);
        start.Write(row, startNumber);
        step.Write(row, stepNumber);
        for (int i = 0; i < goal.Variables.Length; i++)
        {
            variables[goal.Variables[i].Slot].Write(row, problem.Coordinates[i].ToValue(at.At[i]));
        }

        objective.Write(row, goal.ObjectiveAt(at));
        residual.Write(row, problem.Residual(at, multipliers));
    }
}
