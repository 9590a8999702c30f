namespace AcidSweep.Studies;

/// <summary>How a study's points are searched.</summary>
/// <param name="Method">The algorithm.</param>
/// <param name="Searcher">Runs it from each start.</param>
/// <param name="Budget">The most evaluations of one point, over its starts and models; or null for no limit.</param>
/// <param name="Batch">How many may run at once, if the study says.</param>
internal sealed record SearchSettings(ISearchMethod Method, ISearcher Searcher, int? Budget, int? Batch)
{
    /// <summary>The default budgets, for each variable, start and model. Only a global search spends all.</summary>
    private const long GlobalEvaluations = 1000;
    private const long LocalEvaluations = 5000;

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
            return new(method, new MultiStart((IOptimizer)method, study.Starts), study.MaxEvaluations, study.Batch);
        }

        if (search.IsGlobal)
        {
            CheckGlobal(study, variables, planner);
        }

        long each = search.IsGlobal ? GlobalEvaluations : LocalEvaluations;
        long usual = Math.Min(each * variables.Length * study.Starts * models, OptimizeStudy.MostEvaluations);
        return new(method, new BlackBoxSearcher(search, study.Starts), study.MaxEvaluations ?? (int)usual, study.Batch);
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
