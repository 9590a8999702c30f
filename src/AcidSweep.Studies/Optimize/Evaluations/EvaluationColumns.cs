namespace AcidSweep.Studies;

/// <summary>The table "evaluations", with one row for each call of a model.</summary>
internal sealed class EvaluationColumns
{
    private readonly Goal[] goals;
    private readonly TextColumn? model;
    private readonly IntegerColumn number;
    private readonly Dictionary<int, ParameterColumn> variablesBySlot;

    /// <summary>Those of each model.</summary>
    private readonly NumberColumn[][] outputs;
    private readonly NumberColumn objective;
    private readonly FlagColumn? feasible;
    private readonly TextColumn details;
    private readonly OutcomeColumns outcome;

    /// <summary>Declares the table. <paramref name="objectiveOutput"/> is null for an expression.</summary>
    public EvaluationColumns(
        Goal[] goals,
        BoundVariable[] variables,
        string? objectiveOutput,
        bool isStored,
        LayoutBuilder tables
    )
    {
        this.goals = goals;
        var table = tables.BeginWithPoint(EvaluationShape.TableName);
        model = goals[0].Model.Label.Length > 0 ? table.Text(EvaluationShape.Model) : null;
        number = table.Integer(EvaluationShape.Number);
        variablesBySlot = variables.ToDictionary(
            one => one.Slot,
            one => tables.TypedParameter(table, one.Slot, PrefixOf(one))
        );
        outputs = [.. goals.Select(goal => goal.Model.DeclareOutputs(table))];
        objective = Array.Find(outputs[0], output => model is null && output.Column.Quantity == objectiveOutput)
            ?? table.Number(OptimumColumns.ObjectiveName, ColumnRole.Result);
        feasible = goals[0].Constraints.Length > 0 ? table.Flag(EvaluationShape.Feasible) : null;
        details = table.Text("details");
        outcome = table.RowOutcome(of: null);
        Schema = tables.Build(table, isStored);

        // In the main table, a label keeps such a variable apart from the column whose name it has.
        string PrefixOf(BoundVariable variable) => model is not null && table.IsTaken(variable.Name) ? "variable" : "";
    }

    public TableSchema Schema { get; }

    public string ObjectiveName => objective.Column.Name;

    /// <summary>Writes all but the point's parameters. Variables that do not matter to its model stay null.</summary>
    public void Write(RowSlot row, ModelCall call, Evaluation evaluation)
    {
        var goal = goals[call.Model];
        model?.Write(row, goal.Model.Label);
        number.Write(row, call.Number);
        for (int i = 0; i < goal.Variables.Length; i++)
        {
            variablesBySlot[goal.Variables[i].Slot].Write(row, call.Variables[i]);
        }

        for (int j = 0; j < evaluation.Reply.Outputs.Length; j++)
        {
            outputs[call.Model][j].Write(row, evaluation.Reply.Outputs[j].Value);
        }

        if (evaluation.Response.Values is not null)
        {
            objective.Write(row, goal.ObjectiveAt(evaluation));
            feasible?.Write(row, evaluation.Response.IsFeasible);
        }

        details.Write(row, ReplyDetails.Write(evaluation.Reply));
        outcome.Write(row, evaluation.Reply.Outcome);
    }

    public (int Model, int Number) KeyOf(RowSlot row)
    {
        string label = model?.Read(row) ?? "";
        return (Array.FindIndex(goals, goal => goal.Model.Label == label), number.Read(row));
    }

    /// <summary>Reads a row of the model at a position.</summary>
    public Evaluation Read(RowSlot row, int position, ModelCaller caller)
    {
        double[] variables = [.. goals[position].Variables.Select(one => variablesBySlot[one.Slot].Read(row))];
        double[] values = [.. outputs[position].Select(output => output.Read(row))];
        return caller.Assess(variables, ReplyDetails.Read(details.Read(row), outcome.Read(row), values));
    }

    /// <summary>A row's objective if it is the first model's, is ok and meets the constraints; otherwise NaN.</summary>
    public double CountingObjective(RowSlot row)
    {
        bool isFirstModel = model is null || model.Read(row) == goals[0].Model.Label;
        return isFirstModel && outcome.IsOk(row) && (feasible?.Read(row) ?? true) ? objective.Read(row) : double.NaN;
    }
}
