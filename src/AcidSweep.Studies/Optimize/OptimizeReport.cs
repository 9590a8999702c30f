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
        Column[] positions =
            shape.Variables.Count <= MostVariablesDrawn
                ? [.. main.WithRole(ColumnRole.Variable).Where(column => column.Type != ColumnType.Text)]
                : [];
        var classMaps = catalog
            .Extensions.OfType<IOptimumClassifier>()
            .Select(classifier => classifier.MapOf(main, values[0].Model))
            .OfType<ClassMap>();
        var details = catalog.Extensions.OfType<IOptimumDetails>().SelectMany(field => field.FiguresOf(shape));
        return new(
            [
                .. details,
                .. classMaps,
                new ValuesOverAxes(values) { Extra = positions },
                .. Searches(shape, values[0].Unit),
            ],
            new BestRows(values[0], shape.Minimize)
        );
    }

    /// <summary>A search with a budget is judged by its evaluations, and its steps would only repeat them.</summary>
    private static IEnumerable<FigureDescription> Searches(StudyShape shape, string unitOfObjective)
    {
        if (shape.Evaluations?.Budget is null)
        {
            yield return Paths(shape, unitOfObjective);
        }

        if (shape.Evaluations is var (table, objective, _))
        {
            var column = table.Named(objective) with { Unit = unitOfObjective };
            yield return new SearchEvaluations(table, column, AxesOf(shape, table), shape.Minimize);
        }
    }

    private static FigureAxis[] AxesOf(StudyShape shape, TableSchema table) =>
        [
            .. from variable in shape.Variables
            join column in table.WithRole(ColumnRole.Variable) on variable.Name equals column.Quantity
            select new FigureAxis(column, variable.Log) { IsCategorical = variable.Categorical },
        ];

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
            AxesOf(shape, steps)
        )
        {
            Model = steps.Own(StepColumns.ModelName),
        };
    }
}
