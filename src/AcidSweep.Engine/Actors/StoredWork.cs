namespace AcidSweep.Engine;

/// <summary>What a folder holds when a session begins.</summary>
/// <param name="Contents">The points that are done.</param>
internal sealed record StoredWork(PartContents Contents)
{
    /// <inheritdoc cref="RunFolder.Begun"/>
    public IReadOnlyList<RowBuffer> Begun { get; init; } = [];

    /// <inheritdoc cref="Session.Best"/>
    public double? Best { get; init; }
}
