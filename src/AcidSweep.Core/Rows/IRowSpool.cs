namespace AcidSweep.Core;

/// <summary>The earlier rows of a point that has too many for memory. Its last rows stay in its batch.</summary>
internal interface IRowSpool : IDisposable
{
    /// <summary>The cells that it has in memory.</summary>
    long Cells { get; }

    /// <summary>Takes the rows from a position on out of a buffer.</summary>
    void Take(RowBuffer rows, int first);

    /// <summary>Changes every row that it has taken. That is slow, since they are stored already.</summary>
    void Amend(Action<RowSlot> change);

    /// <summary>The same rows for one more owner, who disposes of them too.</summary>
    IRowSpool Share();
}
