namespace AcidSweep.Studies;

/// <summary>An optimization study, as its solver needs it.</summary>
/// <param name="Optimizer">The method of search.</param>
/// <param name="Starts">The number of starts.</param>
/// <param name="Optima">Each model's goal, with its columns.</param>
/// <param name="Difference">With two models: the first one's objective less the second's.</param>
/// <param name="Steps">The columns of the table "steps".</param>
internal sealed record OptimizePlan(
    IOptimizer Optimizer,
    int Starts,
    OptimumColumns[] Optima,
    NumberColumn? Difference,
    StepColumns Steps
);

/// <summary>Checks an <see cref="OptimizeStudy"/>, sets each model its goal, and lays out the tables.</summary>
internal sealed class OptimizePlanner
{
    private readonly OptimizeStudy study;
    private readonly Planner planner;
    private readonly Place objectivePlace;
    private readonly Expression objective;

    /// <summary>Set if the objective is just an output, and so needs no column of its own.</summary>
    private readonly string? objectiveOutput;
    private readonly Constraint[] constraints;

    /// <summary>The outputs and parameters that the objective and the constraints use.</summary>
    private readonly string[] namesUsed;

    public OptimizePlanner(OptimizeStudy study, StudyContext context)
    {
        this.study = study;
        planner = new(study, context);
        objectivePlace = context.Place[study.Minimize is null ? "maximize" : "minimize"];
        if ((study.Maximize is null) == (study.Minimize is null))
        {
            planner.Mistakes.Add(objectivePlace.Error("an optimize study needs either 'maximize' or 'minimize'"));
        }

        // An output's name need not be one that an expression could spell.
        string target = study.Maximize ?? study.Minimize ?? planner.OutputNames.First();
        objectiveOutput = planner.OutputNames.Contains(target) ? target : null;
        objective = objectiveOutput is null ? planner.Uses.Parse(target, objectivePlace) : Expression.Variable(target);
        constraints =
        [
            .. study.SubjectTo.Select((text, i) => Constraint.Parse(text, context.Place["subject_to"][i], planner)),
        ];
        planner.Mistakes.Try(RefuseOutputsNamedAsConstants);
        namesUsed = [.. objective.Names.Union(constraints.SelectMany(constraint => constraint.Difference.Names))];
    }

    public StudyPlan Plan()
    {
        DeclaredVariable[] declared = [.. study.Over.Select(variable => Declare(variable.Key, variable.Value))];
        var space = planner.BuildSpace(declared, namesUsed.Except(planner.OutputNames));
        planner.CheckOutputs(study.Outputs);
        var optimizer = planner.Mistakes.OrNull(ChooseOptimizer)!;
        var variables = planner.Mistakes.OrNull(() => BoundVariable.Bind(declared, planner)) ?? [];
        Goal[] goals = [.. planner.Bind(OutputsOf).Select(model => GoalOf(model, variables))];
        planner.Mistakes.ThrowIfAny();

        // Each model has its own optimum, so whatever moves gets a column for each.
        var tables = planner.BeginTables(variables, omitted: space.Affected(variables.Select(one => one.Slot)));
        OptimumColumns[] optima =
        [
            .. goals.Select(goal => new OptimumColumns(goal, objectiveOutput, study.Errors, planner, tables)),
        ];
        tables.Minimize = study.Minimize is not null;
        tables.Estimated = optima[0].FirstOutput;
        tables.Drawn.AddRange(optima.Select(optimum => optimum.Objective).OfType<NumberColumn>());
        var difference = optima.Length == 2 ? DeclareDifference(tables) : null;
        var steps = new StepColumns(variables, objectiveOutput, labelled: study.Model is null, tables);

        var plan = new OptimizePlan(optimizer, study.Starts, optima, difference, steps);
        return tables.Finish(layout => new OptimizeSolver(layout, plan));
    }

    private static NumberColumn DeclareDifference(LayoutBuilder tables)
    {
        var difference = tables.Main.Number(SweptPair.DifferenceName, ColumnRole.Result, tables.Drawn[0].Column.Unit);
        tables.Drawn.Add(difference);
        return difference;
    }

    private DeclaredVariable Declare(string name, Variable variable) =>
        DeclaredVariable.Parse(
            planner.Uses,
            planner.Place["over"][name],
            variable.Min,
            variable.Max,
            variable.Start,
            variable.Scale
        );

    private void RefuseOutputsNamedAsConstants()
    {
        objective.RefuseClash(planner.OutputNames, "an output", objectivePlace);
        Array.ForEach(constraints, one => one.Difference.RefuseClash(planner.OutputNames, "an output", one.Place));
    }

    private IOptimizer ChooseOptimizer()
    {
        var optimizers = planner.Context.Catalog.Optimizers;
        return planner.Place["algorithm"].Choose("algorithm", study.Algorithm, optimizers, optimizer => optimizer.Name);
    }

    private IEnumerable<string> OutputsOf(ModelDefinition model)
    {
        var offered = model.Outputs.Select(output => output.Name);
        return namesUsed.Concat(study.Outputs).Intersect(offered).DefaultIfEmpty(model.Outputs[0].Name);
    }

    private Goal GoalOf(BoundModel model, BoundVariable[] variables)
    {
        List<SignedFunction> functions = [new(Bind(objective, model, objectivePlace), study.Minimize is null ? -1 : 1)];
        foreach (var constraint in constraints)
        {
            var difference = Bind(constraint.Difference, model, constraint.Place);
            functions.AddRange(constraint.Signs.Select(sign => new SignedFunction(difference, sign)));
        }

        var space = planner.Space;
        int[] slotsRead = [.. model.Slots, .. namesUsed.Select(name => space.SlotOf(name))];
        BoundVariable[] relevant = [.. variables.Where(variable => space.Affected(variable.Slot).Overlaps(slotsRead))];
        bool isAnOutput = objectiveOutput is not null && model.PositionOf(objectiveOutput) == 0;
        return new(model, [.. relevant.Select(WithSuggestedStart)], [.. functions], constraints)
        {
            IsOneOutput = isAnOutput && model.OutputCount == 1 && constraints.Length == 0,
        };

        BoundVariable WithSuggestedStart(BoundVariable variable) =>
            model.Slots.Contains(variable.Slot)
                ? variable with
                {
                    SuggestedStart = model.Definition.SuggestedStart(variable.Name, model.Request),
                }
                : variable;
    }

    private Expression Bind(Expression formula, BoundModel model, Place place)
    {
        var space = planner.Space;
        return formula.Bind(name =>
        {
            int output = model.PositionOf(name);
            int slot = output >= 0 ? space.Names.Count + output : space.SlotOf(name);
            if (slot < 0)
            {
                var known = model.Definition.Outputs.Select(offered => offered.Name).Concat(space.Names);
                planner.Mistakes.Add(place.Error(Spelling.Unknown("output or parameter", name, known)));
            }

            return slot;
        });
    }
}
