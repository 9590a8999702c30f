namespace AcidSweep.Core;

/// <summary>Rows that a worker has made ready for the disk, so that the coordinator only appends their bytes.</summary>
internal interface IEncodedRows : IDisposable
{
    /// <summary>The cells that would take as much memory.</summary>
    long Cells { get; }

    /// <summary>The same rows for one more owner, who disposes of them too.</summary>
    IEncodedRows Share();

    /// <summary>A copy as plain rows. It is slow, and for the rare batch that must be cut or converted.</summary>
    RowBuffer Decode();
}
