namespace AcidSweep.Studies;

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
        var settings = planner.Mistakes.OrNull(() => SearchSettings.Of(study, declared, planner));
        var bound = planner.Mistakes.OrNull(() => BoundVariable.Bind(declared, planner)) ?? [];
        BoundVariable[] variables =
        [
            .. bound.Select(one => one with { NeedsFiniteRange = settings?.IsGlobal == true }),
        ];
        Goal[] goals = [.. planner.Bind(OutputsOf).Select(model => GoalOf(model, variables))];
        planner.Mistakes.ThrowIfAny();
        return LayOut(settings!, variables, goals);
    }

    private StudyPlan LayOut(SearchSettings settings, BoundVariable[] variables, Goal[] goals)
    {
        var space = planner.Space;
        bool followsSlopes = settings.Method is IOptimizer;

        // Each model has its own optimum, so whatever moves gets a column for each.
        var tables = planner.BeginTables(variables, omitted: space.Affected(variables.Select(one => one.Slot)));
        OptimumColumns[] optima =
        [
            .. goals.Select(goal => new OptimumColumns(
                goal,
                objectiveOutput,
                study.Errors,
                followsSlopes,
                planner,
                tables
            )),
        ];
        tables.Minimize = study.Minimize is not null;
        tables.Estimated = optima[0].FirstOutput;
        tables.Drawn.AddRange(optima.Select(optimum => optimum.Objective).OfType<NumberColumn>());
        var difference = optima.Length == 2 ? DeclareDifference(tables) : null;
        var steps = new StepColumns(variables, objectiveOutput, labelled: study.Model is null, tables);
        var details = DeclareDetails(optima, tables);

        bool isStored = settings.Budget is not null || planner.Definitions.Any(model => model.IsUsersOwn);
        var evaluations = new EvaluationColumns(goals, variables, objectiveOutput, isStored, tables);
        tables.Evaluations = isStored ? new(evaluations.Schema, evaluations.ObjectiveName, settings.Budget) : null;

        var tickets = new Tickets(space.Count, goals.Length);
        var plan = new OptimizePlan(settings, optima, difference, steps, evaluations, isStored, tickets)
        {
            Details = details,
        };
        var finished = tables.Finish(
            layout => new OptimizeSolver(layout, plan),
            layout => new SearchPlan(layout, plan)
        );
        return finished with { Preview = index => goals.SelectMany(goal => PreviewOfStart(goal, index, settings)) };
    }

    private DetailWriter[][] DeclareDetails(OptimumColumns[] optima, LayoutBuilder tables)
    {
        var fields =
            study.Maximize is null || objectiveOutput is null
                ? []
                : planner.Context.Catalog.Extensions.OfType<IOptimumDetails>();
        DetailWriter?[][] byField = [.. fields.Select(field => field.Declare(optima, objectiveOutput!, tables))];
        return
        [
            .. optima.Select((_, model) => byField.Select(writers => writers[model]).OfType<DetailWriter>().ToArray()),
        ];
    }

    private IEnumerable<string> PreviewOfStart(Goal goal, long index, SearchSettings settings)
    {
        double[] values = planner.Space.ValuesAt(index);
        var variables = goal.Variables.Zip(Coordinate.Of(goal.Variables, values), (variable, coordinate) =>
            SearchVariable.Of(variable, coordinate, settings.IsGlobal)
        );
        goal.Place([.. variables.Select(one => one?.ValueAt(one.Start) ?? double.NaN)], values, planner.Space);
        return goal.Model.Preview(values);
    }

    private static NumberColumn DeclareDifference(LayoutBuilder tables)
    {
        var difference = tables.Main.Number(SweptPair.DifferenceName, ColumnRole.Result, tables.Drawn[0].Column.Unit);
        tables.Drawn.Add(difference);
        return difference;
    }

    private DeclaredVariable Declare(string name, Variable variable)
    {
        var place = planner.Place["over"][name];
        if (variable.Choices is null)
        {
            var ranged = DeclaredVariable.Parse(
                planner.Uses,
                place,
                variable.Min,
                variable.Max,
                variable.Start,
                variable.Scale
            );
            return variable.Type == VariableType.Integer ? ranged with { Coding = SlotCoding.OfIntegers } : ranged;
        }

        var declared = new DeclaredVariable(place, Min: null, Max: null, Start: null, Log: null);
        bool standsAlone = variable is { Min: null, Max: null, Start: null, Scale: null, Type: VariableType.Number };
        if (!standsAlone || variable.Choices is not ValueList list)
        {
            planner.Mistakes.Add(place.Error($"'choices' is a list and stands alone; '{name}' starts at the first"));
            return declared with { Choices = [0] };
        }

        var (coding, slots) = SlotCoding.Of(list.Items[0].Type, list.Items);
        return declared with { Coding = coding, Choices = [.. slots.Distinct()] };
    }

    private void RefuseOutputsNamedAsConstants()
    {
        objective.RefuseClash(planner.OutputNames, "an output", objectivePlace);
        Array.ForEach(constraints, one => one.Difference.RefuseClash(planner.OutputNames, "an output", one.Place));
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

            // Its names are those of the difference, so any that is unknown has been reported.
            var allowance = constraint.Allowance?.Bind(name => SlotOf(name, model));
            functions.AddRange(constraint.Signs.Select(sign => new SignedFunction(difference, sign, allowance)));
        }

        var space = planner.Space;
        int[] slotsRead = [.. model.Slots, .. namesUsed.Select(name => space.SlotOf(name))];
        BoundVariable[] relevant = [.. variables.Where(variable => space.Affected(variable.Slot).Overlaps(slotsRead))];
        bool isAnOutput = objectiveOutput is not null && model.PositionOf(objectiveOutput) == 0;
        return new(model, [.. relevant.Select(WithSuggestedStarts)], [.. functions], constraints)
        {
            IsOneOutput = isAnOutput && model.OutputCount == 1 && constraints.Length == 0,
        };

        BoundVariable WithSuggestedStarts(BoundVariable variable) =>
            model.Slots.Contains(variable.Slot)
                ? variable with
                {
                    SuggestedStarts = model.Definition.SuggestedStarts(variable.Name, model.Request),
                }
                : variable;
    }

    /// <summary>A model's outputs come after the parameters. It is −1 for an unknown name.</summary>
    private int SlotOf(string name, BoundModel model)
    {
        int output = model.PositionOf(name);
        return output >= 0 ? planner.Space.Names.Count + output : planner.Space.SlotOf(name);
    }

    private Expression Bind(Expression formula, BoundModel model, Place place)
    {
        var space = planner.Space;
        return formula.Bind(name =>
        {
            int slot = SlotOf(name, model);
            if (slot < 0)
            {
                var known = model.Definition.Outputs.Select(offered => offered.Name).Concat(space.Names);
                planner.Mistakes.Add(place.Error(Spelling.Unknown("output or parameter", name, known)));
            }

            return slot;
        });
    }
}
