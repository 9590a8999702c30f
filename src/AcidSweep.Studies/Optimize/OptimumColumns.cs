namespace AcidSweep.Studies;

/// <summary>The columns of one model's optimum.</summary>
internal sealed class OptimumColumns
{
    public const string ObjectiveName = "objective";
    public const string ResidualName = "residual";

    /// <summary>The variables, and the parameters that follow from them.</summary>
    private readonly ParameterColumn[] moving;
    private readonly NumberColumn? expressionValue;
    private readonly NumberColumn[] outputs;
    private readonly ErrorColumns? outputErrors;
    private readonly NumberColumn? expressionError;
    private readonly TextColumn active;
    private readonly List<(ClassOfOptimum Classify, TextColumn Column)> classes = [];
    private readonly NumberColumn[] boundMultipliers;
    private readonly NumberColumn[] constraintMultipliers;
    private readonly NumberColumn residual;
    private readonly IntegerColumn evaluations;
    private readonly IntegerColumn? failedEvaluations;
    private readonly IntegerColumn localOptima;
    private readonly TextColumn stopped;
    private readonly OutcomeColumns? outcome;

    /// <summary>How each variable's lower and upper bound is named in "active".</summary>
    private readonly (string Lower, string Upper)[] boundNames;

    /// <summary>Declares the columns. <paramref name="objectiveOutput"/> is null for an expression.</summary>
    public OptimumColumns(
        Goal goal,
        string? objectiveOutput,
        bool withErrors,
        bool followsSlopes,
        Planner planner,
        LayoutBuilder tables
    )
    {
        Goal = goal;
        var table = tables.Main;
        string label = goal.Model.Label;
        var movingSlots = planner.Space.Affected(goal.Variables.Select(variable => variable.Slot)).Order();
        moving = [.. movingSlots.Select(slot => tables.TypedParameter(table, slot, label))];
        expressionValue = objectiveOutput is null ? table.Number(ObjectiveName, ColumnRole.Result, model: label) : null;
        outputs = goal.Model.DeclareOutputs(table);
        expressionError =
            withErrors && expressionValue is not null ? ErrorColumns.Declare(expressionValue, table) : null;
        outputErrors = withErrors ? new(outputs, table) : null;
        Objective = expressionValue ?? Array.Find(outputs, output => output.Column.Quantity == objectiveOutput);
        active = table.Text("active", model: label);
        foreach (var classifier in planner.Context.Catalog.Extensions.OfType<IOptimumClassifier>())
        {
            if (followsSlopes && classifier.For(goal.Variables) is { } classify)
            {
                classes.Add((classify, table.Text(classifier.Quantity, model: label)));
            }
        }

        boundMultipliers = [.. goal.Variables.Select(variable => Multiplier(variable.Name))];
        constraintMultipliers = [.. goal.Constraints.Select((_, i) => Multiplier(Invariant($"{i + 1}")))];
        residual = table.Number(ResidualName, model: label);
        evaluations = table.Integer("evaluations", label);

        // No check vouches for the other searches, so their users must see what those could not look at.
        failedEvaluations = followsSlopes ? null : table.Integer(EvaluationShape.Failures, label);
        localOptima = table.Integer("local_optima", label);
        stopped = table.Text(EvaluationShape.Stopped, model: label).AsOptional();
        outcome = table.ModelOutcome(label, FirstOutput);
        boundNames = [.. goal.Variables.Select(NamesOfBounds)];

        NumberColumn Multiplier(string of) => table.Number($"multiplier_{of}", model: label);
    }

    public Goal Goal { get; }

    /// <summary>
    /// The objective's own column, or that of the output which it is. There is none if it is another model's output,
    /// and for this model a parameter of the same name.
    /// </summary>
    public NumberColumn? Objective { get; }

    public NumberColumn FirstOutput => outputs[0];

    public ColumnHandle ColumnOf(BoundVariable variable) => moving.First(column => column.Slot == variable.Slot).Column;

    public void Write(RowSlot row, SearchSite site, in SearchResult result)
    {
        if (result.Best is { } best)
        {
            WritePosition(row, site, best);
        }

        if (result.WithSlopes is var (problem, optimum))
        {
            WriteLimits(row, problem, (ModelSample)optimum.Sample, optimum.Multipliers);
            residual.Write(row, problem.Residual(optimum.Sample, optimum.Multipliers));
        }

        if (result.LocalOptima is { } count)
        {
            localOptima.Write(row, count);
        }

        evaluations.Write(row, result.Evaluations);
        failedEvaluations?.Write(row, site.Ledger!.Breakdowns);
        stopped.Write(row, result.Stopped);
        outcome?.Write(row, result.Outcome);
    }

    private static (string Lower, string Upper) NamesOfBounds(BoundVariable variable)
    {
        string min = variable.Min?.Text ?? Invariant($"{variable.Domain.Min}");
        string max = variable.Max?.Text ?? Invariant($"{variable.Domain.Max}");
        return ($"{variable.Name} >= {min}", $"{variable.Name} <= {max}");
    }

    private void WritePosition(RowSlot row, SearchSite site, Evaluation best)
    {
        Goal.Place(best.Variables, site.Values, site.Space);
        foreach (var column in moving)
        {
            column.Write(row, site.Values[column.Slot]);
        }

        expressionValue?.Write(row, Goal.ObjectiveAt(best));
        for (int i = 0; i < outputs.Length; i++)
        {
            outputs[i].Write(row, best.Reply.Outputs[i].Value);
        }

        if (expressionError is not null)
        {
            var functions = new GoalFunctions(Goal, site.Runner, site.Space, site.Values, site.Point);
            expressionError.Write(row, functions.StatedError(best.Reply.Outputs));
        }

        outputErrors?.Write(row, [.. best.Reply.Outputs.Select(output => output.Error.Value)]);
    }

    /// <summary>
    /// A multiplier is what the objective improves by, per unit that its limit is relaxed; for an equation, per unit
    /// that its right side rises.
    /// </summary>
    private void WriteLimits(RowSlot row, ModelProblem problem, ModelSample sample, double[] multipliers)
    {
        List<string> binding = [];
        WriteBounds(row, problem, sample, sample.LagrangianGradient(multipliers), binding);
        int inequality = 0;
        for (int i = 0; i < constraintMultipliers.Length; i++)
        {
            // An equation is "at least" and then "at most". Raising its right side tightens one and relaxes the other.
            bool isEquation = Goal.Constraints[i].Relation == Relation.Equal;
            double multiplier = isEquation
                ? multipliers[inequality + 1] - multipliers[inequality]
                : multipliers[inequality];
            inequality += isEquation ? 2 : 1;
            constraintMultipliers[i].Write(row, multiplier);
            if (multiplier != 0 || isEquation)
            {
                binding.Add(Goal.Constraints[i].Text);
            }
        }

        active.Write(row, string.Join("; ", binding));
    }

    private void WriteBounds(
        RowSlot row,
        ModelProblem problem,
        ModelSample sample,
        double[] gradient,
        List<string> binding
    )
    {
        Span<bool> heldByMax = stackalloc bool[gradient.Length];
        for (int i = 0; i < gradient.Length; i++)
        {
            if (!sample.IsPressed(problem, gradient, i))
            {
                boundMultipliers[i].Write(row, 0);
                continue;
            }

            heldByMax[i] = gradient[i] < 0;
            binding.Add(heldByMax[i] ? boundNames[i].Upper : boundNames[i].Lower);
            if (!sample.IsSingular(i))
            {
                boundMultipliers[i].Write(row, Math.Abs(problem.SlopeInOwnUnits(sample, gradient, i)));
            }
        }

        foreach (var (classify, column) in classes)
        {
            column.Write(row, classify(heldByMax));
        }
    }
}
