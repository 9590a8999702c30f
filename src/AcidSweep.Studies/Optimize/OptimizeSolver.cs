namespace AcidSweep.Studies;

/// <summary>Solves the points of an <see cref="OptimizeStudy"/>: each model is optimized on its own.</summary>
internal sealed class OptimizeSolver(StudyLayout layout, OptimizePlan plan)
    : PointSolver(layout, plan.Optima.Select(optimum => optimum.Goal.Model)),
        ISearchLog
{
    private readonly MultiStart search = new(plan.Optimizer, plan.Starts);

    /// <summary>Each model's best objective at the current point.</summary>
    private readonly double[] objectives = new double[plan.Optima.Length];

    public IterateObserver BeginStart(ModelProblem problem, int start)
    {
        int step = 0;
        return (iterate, multipliers) =>
        {
            plan.Steps.Write(AddFurtherRow(problem.Point.Index), problem, start, step, iterate, multipliers);
            step++;
        };
    }

    protected override void SolvePoint(in PointContext point)
    {
        var row = AddRow(point.Index);
        var outcome = Optimize(0, row, point);
        for (int m = 1; m < Runners.Length; m++)
        {
            outcome = outcome.And(Optimize(m, row, point));
        }

        plan.Difference?.Write(row, objectives[0] - objectives[1]);
        WriteOutcome(row, outcome);
    }

    private Outcome Optimize(int m, RowSlot row, in PointContext point)
    {
        var columns = plan.Optima[m];
        var problem = new ModelProblem(columns.Goal, Runners[m], Space, Values, point);
        var result = search.Run(problem, this);
        columns.Write(row, problem, result);
        objectives[m] = result.Optimum is { } optimum ? columns.Goal.ObjectiveAt(optimum.Sample) : double.NaN;
        return columns.Goal.Model.Attribute(result.Outcome);
    }
}
