namespace AcidSweep.Core;

/// <summary>The earlier rows of a point that has too many for memory. Its last rows stay in its batch.</summary>
internal interface IRowSpool : IDisposable
{
    /// <summary>The cells that it has in memory.</summary>
    long Cells { get; }

    /// <summary>
    /// Takes the rows from a position on out of a buffer. It cannot once a write has failed, which then stops the run
    /// when the batch is stored.
    /// </summary>
    bool TryTake(RowBuffer rows, int first);

    /// <summary>Changes every row that it has taken. That writes them all again, beside the old ones.</summary>
    void Amend(Action<RowSlot> change);

    /// <summary>Waits until all is written, so that whoever gets its batch never has to.</summary>
    void Close();

    /// <summary>The same rows for one more owner, who disposes of them too. Only one may store them.</summary>
    IRowSpool Share();
}
