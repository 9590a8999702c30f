namespace AcidSweep.Core;

/// <summary>
/// The earlier rows of a point that has too many for memory. Only some columns of numbers are kept. In all others, the
/// rows are like the point's last, which stays in its batch.
/// </summary>
internal interface IRowSpool : IDisposable
{
    /// <summary>The cells that its rows would take.</summary>
    long Cells { get; }

    /// <summary>Takes the rows from a position on out of a buffer.</summary>
    void Take(RowBuffer rows, int first);

    /// <summary>The same rows for one more owner, who disposes of them too.</summary>
    IRowSpool Share();

    /// <summary>Its rows in order, as they were taken. Each piece is good until the next.</summary>
    IEnumerable<RowBuffer> Pieces(RowSlot lastRow);
}
