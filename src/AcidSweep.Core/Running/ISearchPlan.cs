namespace AcidSweep.Core;

/// <summary>
/// What a plan adds if each of its points is a search. A search either runs whole, as any other point does; or it is
/// split: it runs beside the coordinator, and workers make its calls. Its calls follow from the replies to the earlier
/// ones alone, so both ways give the same rows, and stored replies bring it back to where it was.
/// </summary>
internal interface ISearchPlan
{
    /// <summary>The table with a row for each call. It travels even if the study's shape does not store it.</summary>
    TableSchema Evaluations { get; }

    Tickets Tickets { get; }

    /// <summary>Whether its models must be taken for expensive until they have shown that they are not.</summary>
    bool StartsSplit { get; }

    /// <summary>The most threads that a split search takes.</summary>
    int ThreadsOfSearch { get; }

    /// <summary>The ticket of a row of <see cref="Evaluations"/> that has its point's index.</summary>
    long TicketOf(RowSlot evaluation);

    /// <summary>Whether a call from another machine has the form of one of this plan's.</summary>
    bool CouldMake(ModelCall call);

    /// <summary>
    /// The best objective of the first model in rows of the main table or of <see cref="Evaluations"/>, among those
    /// that are ok and meet the constraints; or null.
    /// </summary>
    double? BestIn(RowBuffer rows);

    /// <summary>Runs a split search to its end, and returns the rows of its point.</summary>
    RowBatch Search(long index, ICallBroker broker, CancellationToken stop);
}

/// <summary>A split search's way to the workers.</summary>
internal interface ICallBroker
{
    /// <summary>Has calls made, unless their tickets were answered before.</summary>
    void Request(IReadOnlyList<ModelCall> calls);

    /// <summary>Waits for more evaluations of this point, new or stored. The caller disposes of them.</summary>
    RowBuffer Receive(CancellationToken stop);
}

/// <summary>What the solver of an <see cref="ISearchPlan"/> can do besides solving points.</summary>
internal interface ICallSolver
{
    /// <summary>
    /// Makes the first call and more, until the time is up. The batch has one table, of evaluations, and tickets in
    /// place of indices.
    /// </summary>
    RowBatch Evaluate(IReadOnlyList<ModelCall> calls, TimeSpan budget, SolveCursor cursor, CancellationToken stop);

    /// <summary>The same for a call that could not be tried.</summary>
    RowBatch Fail(ModelCall call, string why);
}
