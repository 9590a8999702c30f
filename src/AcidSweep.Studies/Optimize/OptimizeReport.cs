namespace AcidSweep.Studies;

/// <summary>The report of an optimization: the classes and values of its optima, and how the searches went.</summary>
internal static class OptimizeReport
{
    /// <summary>With more variables than this, a figure for each would bury the objective's.</summary>
    private const int MostVariablesDrawn = 4;

    public static ReportPlan Of(StudyShape shape, Catalog catalog)
    {
        var main = shape.Tables[0];
        Column[] values = [.. shape.Values.Select(main.Named)];
        Column[] positions = shape.Variables.Count <= MostVariablesDrawn ? [.. main.WithRole(ColumnRole.Variable)] : [];
        var classMaps = catalog
            .Extensions.OfType<IOptimumClassifier>()
            .Select(classifier => classifier.MapOf(main, values[0].Model))
            .OfType<ClassMap>();
        return new(
            [.. classMaps, new ValuesOverAxes(values) { Extra = positions }, Paths(shape, values[0].Unit)],
            new BestRows(values[0], shape.Minimize)
        );
    }

    private static SearchPaths Paths(StudyShape shape, string unitOfObjective)
    {
        var steps = shape.Tables[1];
        var objective = steps.WithRole(ColumnRole.Output).Concat(steps.WithRole(ColumnRole.Result)).Single();
        return new(
            steps,
            steps.Own(StepColumns.StepName)!,
            objective with
            {
                Unit = unitOfObjective,
            },
            [.. shape.Variables.Select(variable => new FigureAxis(steps.Named(variable.Name), variable.Log))]
        )
        {
            Model = steps.Own(StepColumns.ModelName),
        };
    }
}
