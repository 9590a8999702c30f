namespace AcidSweep.Studies;

/// <summary>Solves the points of an <see cref="OptimizeStudy"/>: each model is optimized on its own.</summary>
internal sealed class OptimizeSolver : PointSolver, ISearchLog, ICallSolver
{
    /// <summary>Among so many points it does not matter if a thread's first search has to start again.</summary>
    private const int ManyPoints = 1000;

    private readonly OptimizePlan plan;
    private readonly ICallBroker? broker;
    private readonly TimeSpan longestUnstored;

    /// <summary>Set if the study's only model solves many points at once.</summary>
    private readonly BlockSearches? blocks;

    /// <summary>Each model's best objective at the current point.</summary>
    private readonly double[] objectives;

    /// <summary>Whether the next search keeps a ledger in any case, so that a hand-back loses nothing.</summary>
    private bool expectsLongSearch;
    private bool callsDirectly;
    private bool rehearses;

    /// <summary>
    /// Whether the last search's calls were so quick that the next one's starts are not worth threads.
    /// </summary>
    private bool expectsQuickCalls;
    private SearchCost cost = null!;

    /// <summary>Sets it up.</summary>
    /// <param name="layout">The study.</param>
    /// <param name="plan">Its searches.</param>
    /// <param name="broker">The way to the workers if its search is split, or null to make the calls here.</param>
    public OptimizeSolver(StudyLayout layout, OptimizePlan plan, ICallBroker? broker = null)
        : base(layout, plan.Optima.Select(optimum => optimum.Goal.Model))
    {
        this.plan = plan;
        this.broker = broker;
        longestUnstored = SearchCost.LongestUnstoredIn(plan, Space.Count);
        blocks = BlockSearches.For(Space, plan, Runners[0].Evaluator);
        objectives = new double[plan.Optima.Length];
        expectsLongSearch = Space.Count < ManyPoints;
    }

    public IterateObserver BeginStart(ModelProblem problem, int start)
    {
        int number = 0;
        return (iterate, multipliers) =>
        {
            double objective = problem.Goal.ObjectiveAt(iterate);
            double residual = problem.Residual(iterate, multipliers);
            var step = new Step(start, number++, problem.VariablesAt(iterate.At), objective, residual);
            plan.Steps.Write(AddFurtherRow(problem.Point.Index), problem.Goal, step);
            if (callsDirectly)
            {
                cost.NoteStep(problem.Goal);
            }
        };
    }

    public Action<Evaluation> BeginImprovements(SearchSite site)
    {
        int number = 0;
        return best =>
        {
            var step = new Step(Start: 0, number++, best.Variables, site.Goal.ObjectiveAt(best), double.NaN);
            plan.Steps.Write(AddFurtherRow(site.Point.Index), site.Goal, step);
        };
    }

    public RowBatch Evaluate(
        IReadOnlyList<ModelCall> calls,
        TimeSpan budget,
        SolveCursor cursor,
        CancellationToken stop
    )
    {
        long started = Layout.Clock.GetTimestamp();
        long first = plan.Tickets.Of(calls[0]);
        var rows = new RowBuffer(plan.Evaluations.Schema, calls.Count);
        foreach (var call in calls)
        {
            cursor.Index = first + rows.Count;
            AddEvaluation(rows, cursor.Index, call, CallerOf(call, stop).Make(call));
            if (cursor.IsCut || Layout.Clock.GetElapsedTime(started) > budget)
            {
                break;
            }
        }

        return new(new(first, first + rows.Count), [rows]);
    }

    public RowBatch Fail(ModelCall call, string why)
    {
        long ticket = plan.Tickets.Of(call);
        var rows = new RowBuffer(plan.Evaluations.Schema);
        var reply = ModelReply.Without(Outcome.Failed(why), Runners[call.Model].Model.OutputCount);
        AddEvaluation(rows, ticket, call, CallerOf(call, default).Assess(call.Variables, reply));
        return new(IndexRange.Of(ticket), [rows]);
    }

    protected override int SolveSome(in PointContext point, long available)
    {
        if (blocks?.Find(new(point.Index, point.Index + available)) is not { } found)
        {
            return base.SolveSome(point, available);
        }

        var goal = plan.Optima[0].Goal;
        foreach (var step in found.Steps)
        {
            plan.Steps.Write(AddFurtherRow(point.Index), goal, step);
        }

        Space.Fill(point.Index, Values);
        var row = AddRow(point.Index);
        var site = new SearchSite(goal, Runners[0], Space, Values, point) { Settings = plan.Settings };
        WriteOutcome(row, WriteOptimum(0, row, site, found.ResultAt(site)));
        return 1;
    }

    protected override void SolvePoint(in PointContext point)
    {
        cost = new(Layout.Clock, MayHandBack) { LongestUnstored = longestUnstored };
        callsDirectly = broker is null && !plan.StoresEvaluations && (!expectsLongSearch || plan.IsClosedForm);
        rehearses = expectsQuickCalls && plan.Settings.Budget is null;

        // These stand if the search is handed back.
        expectsLongSearch = true;
        expectsQuickCalls = false;
        var source = callsDirectly ? null : SourceFor(point);
        int evaluationsBefore = Evaluations?.Count ?? 0;

        var row = AddRow(point.Index);
        var outcome = Optimize(0, row, source, point);
        for (int m = 1; m < Runners.Length; m++)
        {
            outcome = outcome.And(Optimize(m, row, source, point));
        }

        plan.Difference?.Write(row, objectives[0] - objectives[1]);
        WriteOutcome(row, outcome);
        expectsLongSearch = cost.WasLong;
        expectsQuickCalls = cost.HadQuickCalls;
        if (!plan.StoresEvaluations)
        {
            Evaluations?.Truncate(evaluationsBefore);
        }
    }

    private Outcome Optimize(int m, RowSlot row, EvaluationSource? source, in PointContext point)
    {
        var columns = plan.Optima[m];
        var ledger = source is null ? null : plan.NewLedger(source, point.Index, m);
        var site = new SearchSite(columns.Goal, Runners[m], Space, Values, point)
        {
            Ledger = ledger,
            Rehearsal = rehearses && source is OwnEvaluations own ? new(own, point.Index, m) : null,
            Settings = plan.Settings,
        };
        int firstStep = FurtherRowCount;
        var result = Search(site);
        if (ledger is not null)
        {
            plan.Steps.SortByStart(FurtherRows, firstStep);
        }

        objectives[m] = result.Best is { } best ? columns.Goal.ObjectiveAt(best) : double.NaN;
        return WriteOptimum(
            m,
            row,
            site,
            plan.StoresEvaluations ? result with { Evaluations = ledger!.Count } : result
        );
    }

    /// <summary>Returns the outcome as that of the row.</summary>
    private Outcome WriteOptimum(int m, RowSlot row, SearchSite site, SearchResult result)
    {
        plan.Optima[m].Write(row, site, result);
        if (result.Best is not null && plan.Details[m].Length > 0)
        {
            WriteDetails(plan.Details[m], row, site, result);
        }

        return site.Goal.Model.Attribute(result.Outcome);
    }

    private void WriteDetails(DetailWriter[] writers, RowSlot row, SearchSite site, SearchResult result)
    {
        foreach (var write in writers)
        {
            write(row, site, result, table => AddRowTo(table, site.Point.Index));
        }
    }

    private SearchResult Search(SearchSite site)
    {
        try
        {
            return plan.Settings.Searcher.Run(site, this);
        }
        catch (BudgetSpentException)
        {
            return SearchResult.AtBudget(site.Ledger!, site.Goal, plan.Settings.IsGlobal);
        }
    }

    private EvaluationSource SourceFor(PointContext point)
    {
        ModelCaller[] callers =
        [
            .. plan.Optima.Select((optimum, m) => new ModelCaller(optimum.Goal, Runners[m], Space, [.. Values], point)),
        ];
        return broker is null
            ? new OwnEvaluations(Make, Store)
            : new BrokeredEvaluations(broker, plan.Evaluations, callers, point.Stop);

        Evaluation Make(ModelCall call) => cost.Make(call, callers[call.Model], plan.Optima[call.Model].Goal);

        void Store(ModelCall call, Evaluation evaluation) =>
            AddEvaluation(Evaluations ??= new(plan.Evaluations.Schema), call.Point, call, evaluation);
    }

    /// <summary>It also puts the call's point into <see cref="PointSolver.Values"/>.</summary>
    private ModelCaller CallerOf(ModelCall call, CancellationToken stop)
    {
        Space.Fill(call.Point, Values);
        var point = WithOwnSeed(new(Layout.Seed, call.Point, stop));
        return new(plan.Optima[call.Model].Goal, Runners[call.Model], Space, Values, point);
    }

    private void AddEvaluation(RowBuffer rows, long index, ModelCall call, Evaluation evaluation)
    {
        var row = new RowSlot(rows, rows.Add(index));
        Layout.Point.Write(row, Values);
        plan.Evaluations.Write(row, call, evaluation);
    }
}
