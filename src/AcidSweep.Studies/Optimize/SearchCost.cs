namespace AcidSweep.Studies;

/// <summary>Times a whole search, and ends it if it would be better off split. No result depends on it.</summary>
/// <param name="clock">The clock.</param>
/// <param name="mayHandBack">Whether anybody is there to take the search over.</param>
internal sealed class SearchCost(TimeProvider clock, bool mayHandBack)
{
    /// <summary>A whole search keeps at most this much computing from the other workers and the disk.</summary>
    private static readonly TimeSpan LongestWhole = TimeSpan.FromSeconds(1);

    /// <summary>A built-in model that is quicker than this would spend more on messages than on its calls.</summary>
    private static readonly TimeSpan LeastCallToSend = TimeSpan.FromMilliseconds(1);

    /// <summary>After a search that took this long, the next may well be handed back.</summary>
    private static readonly TimeSpan LongSearch = LongestWhole / 2;

    /// <summary>Several cheap searches stay whole longer, since one coordinator would have to think for all.</summary>
    private static readonly TimeSpan PatienceWithOne = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan PatienceWithSeveral = TimeSpan.FromMinutes(1);

    /// <summary>A call that is quicker than this costs about as much as passing the turn between threads.</summary>
    private static readonly TimeSpan QuickCall = TimeSpan.FromMicroseconds(100);

    /// <summary>Fast searches would feel a reading of the clock at every step.</summary>
    private const int StepsPerReading = 8;

    private readonly long started = clock.GetTimestamp();
    private TimeSpan inModels;
    private int calls;
    private int steps;

    /// <summary>How long it may hold evaluations that are to be stored, however cheap each of them is.</summary>
    public required TimeSpan LongestUnstored { get; init; }

    public bool WasLong => clock.GetElapsedTime(started) > LongSearch;

    public bool HadQuickCalls => inModels < calls * QuickCall;

    public static TimeSpan LongestUnstoredIn(OptimizePlan plan, long points)
    {
        var patience = points == 1 ? PatienceWithOne : PatienceWithSeveral;
        return plan.StoresEvaluations ? patience : TimeSpan.MaxValue;
    }

    /// <summary>Makes a call.</summary>
    /// <exception cref="HandBackException">The calls so far have shown that the search is expensive.</exception>
    public Evaluation Make(ModelCall call, ModelCaller caller, Goal goal)
    {
        HandBackIf(inModels, calls, goal);
        long before = clock.GetTimestamp();
        if (mayHandBack && clock.GetElapsedTime(started, before) > LongestUnstored)
        {
            throw new HandBackException();
        }

        var evaluation = caller.Make(call);
        inModels += clock.GetElapsedTime(before);
        calls++;
        return evaluation;
    }

    /// <summary>Notes a step of a search that calls its model directly.</summary>
    /// <exception cref="HandBackException">The search is expensive. It will start again.</exception>
    public void NoteStep(Goal goal)
    {
        steps++;
        if (steps % StepsPerReading == 1)
        {
            HandBackIf(clock.GetElapsedTime(started), steps, goal);
        }
    }

    private void HandBackIf(TimeSpan spent, int count, Goal goal)
    {
        bool isWorthSending = goal.IsUsersOwn || spent > count * LeastCallToSend;
        if (mayHandBack && spent > LongestWhole && isWorthSending && !goal.IsClosedForm)
        {
            throw new HandBackException();
        }
    }
}
