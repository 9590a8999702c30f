namespace AcidSweep.Studies;

/// <summary>How a study's points are searched.</summary>
/// <param name="Method">The algorithm.</param>
/// <param name="Starts">The number of starts.</param>
/// <param name="Budget">The most evaluations of one point, over its starts and models; or null for no limit.</param>
/// <param name="Batch">How many may run at once, if the study says.</param>
internal sealed record SearchSettings(ISearchMethod Method, int Starts, int? Budget, int? Batch)
{
    /// <summary>The default budgets, for each variable, start and model. Only a global search spends all.</summary>
    private const long GlobalEvaluations = 1000;
    private const long LocalEvaluations = 5000;

    /// <summary>Each start that is under way takes a thread.</summary>
    private const int MostStartsAtOnce = 64;

    public int StartsAtOnce => Math.Min(Starts, Math.Min(Batch ?? int.MaxValue, MostStartsAtOnce));

    /// <summary>Runs the method from each start.</summary>
    public ISearcher Searcher { get; } =
        Method is IBlackBoxSearch search
            ? new BlackBoxSearcher(search, Starts)
            : new MultiStart((IOptimizer)Method, Starts);

    public bool IsGlobal => Method is IBlackBoxSearch { IsGlobal: true };

    /// <summary>Chooses them, and checks that they suit the variables.</summary>
    /// <exception cref="InputException">They do not.</exception>
    public static SearchSettings Of(OptimizeStudy study, DeclaredVariable[] variables, Planner planner)
    {
        var method = ChooseMethod(study, variables, planner);
        int models = planner.Models.Count;
        if (study.MaxEvaluations < models)
        {
            throw planner
                .Place["max_evaluations"]
                .Error($"the {models} models share 'max_evaluations', and each needs one");
        }

        if (method is not IBlackBoxSearch search)
        {
            return new(method, study.Starts, study.MaxEvaluations, study.Batch);
        }

        if (search.IsGlobal)
        {
            CheckGlobal(study, variables, planner);
        }

        long each = search.IsGlobal ? GlobalEvaluations : LocalEvaluations;
        long usual = Math.Min(each * variables.Length * study.Starts * models, OptimizeStudy.MostEvaluations);
        return new(method, study.Starts, study.MaxEvaluations ?? (int)usual, study.Batch);
    }

    private static ISearchMethod ChooseMethod(OptimizeStudy study, DeclaredVariable[] variables, Planner planner)
    {
        var place = planner.Place["algorithm"];
        var discrete = Array.Find(variables, variable => variable.IsDiscrete);
        bool isDefault = study.Algorithm == GradientOptimizer.MethodName && !place.IsGiven;
        string name = isDefault && discrete is not null ? GlobalSearch.MethodName : study.Algorithm;
        var method = place.Choose("algorithm", name, planner.Context.Catalog.Optimizers, known => known.Name);
        if (discrete is not null && method is not IBlackBoxSearch { IsGlobal: true })
        {
            throw place.Error(
                $"'{name}' moves only real numbers, and '{discrete.Place.Key}' is an integer or a choice; "
                    + $"use '{GlobalSearch.MethodName}', or list its values under 'parameters'"
            );
        }

        return method;
    }

    private static void CheckGlobal(OptimizeStudy study, DeclaredVariable[] variables, Planner planner)
    {
        if (study.Starts > 1)
        {
            planner.Mistakes.Add(
                planner.Place["starts"].Error("a global search restarts by itself, and takes no 'starts'")
            );
        }

        foreach (var variable in variables.Where(variable => variable.Choices is null))
        {
            string name = variable.Place.Key;
            var domain = planner.ParameterNamed(name)?.Domain ?? Domain.Any;
            bool lacksMin = variable.Min is null && !double.IsFinite(domain.Min);
            if (lacksMin || (variable.Max is null && !double.IsFinite(domain.Max)))
            {
                string key = lacksMin ? "min" : "max";
                planner.Mistakes.Add(
                    variable.Place.Error($"a global search needs bounds, and '{name}' has no '{key}'")
                );
            }
        }
    }
}
