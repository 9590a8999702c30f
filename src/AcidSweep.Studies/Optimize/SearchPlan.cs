namespace AcidSweep.Studies;

/// <summary>What the engine needs to split the searches of an <see cref="OptimizeStudy"/>.</summary>
internal sealed class SearchPlan(StudyLayout layout, OptimizePlan plan) : ISearchPlan
{
    private readonly Goal firstGoal = plan.Optima[0].Goal;

    public TableSchema Evaluations => plan.Evaluations.Schema;

    public Tickets Tickets => plan.Tickets;

    public bool StartsSplit { get; } = plan.Optima.Any(optimum => optimum.Goal.IsUsersOwn);

    public int ThreadsOfSearch => plan.Settings.StartsAtOnce > 1 ? 1 + plan.Settings.StartsAtOnce : 1;

    public long TicketOf(RowSlot evaluation)
    {
        var (model, number) = plan.Evaluations.KeyOf(evaluation);
        return Tickets.Of(evaluation.Buffer.Indices[evaluation.Position], model, number);
    }

    public bool CouldMake(ModelCall call)
    {
        if (call.Point < 0 || call.Point >= layout.Space.Count || call.Model < 0 || call.Model >= plan.Optima.Length)
        {
            return false;
        }

        var variables = plan.Optima[call.Model].Goal.Variables;
        return call.Number >= 0
            && call.Number < plan.BudgetPerModel
            && call.Variables.Length == variables.Length
            && (call.Stretches.Length == 0 || call.Stretches.Length == variables.Length)
            && variables.Zip(call.Variables).All(pair => pair.First.Choices?.Contains(pair.Second) ?? true);
    }

    public double? BestIn(RowBuffer rows)
    {
        // The goal's own sign makes less better.
        int sign = firstGoal.Functions[0].Sign;
        bool isMain = rows.Schema.Name == TableSchema.Main;
        double least = double.PositiveInfinity;
        for (int position = 0; position < rows.Count; position++)
        {
            var row = new RowSlot(rows, position);
            double objective = sign * (isMain ? CountingOptimum(row) : plan.Evaluations.CountingObjective(row));
            least = objective < least ? objective : least;
        }

        return double.IsFinite(least) ? sign * least : null;
    }

    public RowBatch Search(long index, ICallBroker broker, CancellationToken stop)
    {
        using var solver = new OptimizeSolver(layout, plan, broker);
        return solver.Solve(IndexRange.Of(index), TimeSpan.MaxValue, stop);
    }

    private double CountingOptimum(RowSlot row) =>
        layout.Outcome.IsOk(row) && plan.Optima[0].Objective is { } objective ? objective.Read(row) : double.NaN;
}
