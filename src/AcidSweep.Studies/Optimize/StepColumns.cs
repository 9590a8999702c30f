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
    private readonly ParameterColumn[] variables;

    /// <summary>Declares the table. <paramref name="objectiveOutput"/> is null for an expression.</summary>
    public StepColumns(BoundVariable[] all, string? objectiveOutput, bool labelled, LayoutBuilder tables)
    {
        var table = tables.BeginFurther(TableName);
        model = labelled ? table.Text(ModelName) : null;
        start = table.Integer("start");
        step = table.Integer(StepName);
        variables = new ParameterColumn[all.Max(variable => variable.Slot) + 1];
        foreach (var variable in all)
        {
            variables[variable.Slot] = tables.TypedParameter(table, variable.Slot);
        }

        objective = objectiveOutput is null
            ? table.Number(OptimumColumns.ObjectiveName, ColumnRole.Result)
            : table.Number(objectiveOutput, ColumnRole.Output);
        residual = table.Number(OptimumColumns.ResidualName);
    }

    /// <summary>Writes a step. Variables that do not matter to its model stay null.</summary>
    public void Write(RowSlot row, Goal goal, in Step taken)
    {
        model?.Write(row, goal.Model.Label);
        start.Write(row, taken.Start);
        step.Write(row, taken.Number);
        for (int i = 0; i < goal.Variables.Length; i++)
        {
            variables[goal.Variables[i].Slot].Write(row, taken.Variables[i]);
        }

        objective.Write(row, taken.Objective);
        residual.Write(row, taken.Residual);
    }

    /// <summary>Puts the rows from a position on in the order that starts would give one after another.</summary>
    public void SortByStart(RowBuffer rows, int first)
    {
        var positions = Enumerable.Range(first, rows.Count - first);
        using var sorted = rows.Pick(positions.OrderBy(position => start.Read(new(rows, position))));
        rows.Truncate(first);
        rows.Append(sorted, 0, sorted.Count);
    }
}

/// <summary>A row of the table "steps".</summary>
internal readonly record struct Step(int Start, int Number, double[] Variables, double Objective, double Residual);
