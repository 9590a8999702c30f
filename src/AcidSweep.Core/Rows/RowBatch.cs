using System.Diagnostics.CodeAnalysis;

namespace AcidSweep.Core;

/// <summary>A file that a point's program wrote, to be stored with its row.</summary>
/// <param name="Index">The point.</param>
/// <param name="Name">Its path from the point's folder, with forward slashes.</param>
/// <param name="Content">Its bytes.</param>
internal sealed record KeptFile(long Index, string Name, byte[] Content)
{
    /// <summary>What a file costs to write, however small, as a number of cells.</summary>
    private const int OverheadCells = 1_000;

    /// <summary>The cells that would take as much memory and work.</summary>
    public long Cells => OverheadCells + (Content.Length / sizeof(double));
}

/// <summary>All rows, in every table, of a range of indices.</summary>
/// <param name="Range">The indices. A point may have any number of rows in a table, or none.</param>
/// <param name="Tables">
/// The rows of each table in index order. The main table comes first, and is an excerpt if it is <see cref="Encoded"/>.
/// </param>
internal sealed record RowBatch(IndexRange Range, IReadOnlyList<RowBuffer> Tables) : IDisposable
{
    /// <summary>An index that no point has.</summary>
    public const long NoIndex = -1;

    public RowBuffer MainTable => Tables[0];

    public IReadOnlyList<KeptFile> Files { get; init; } = [];

    /// <summary>The calls that its searches made, in index order.</summary>
    public RowBuffer? Evaluations { get; init; }

    /// <summary>
    /// Whether the search of its last index has proved expensive, and should go on split. That point has no rows but
    /// its <see cref="Evaluations"/> so far.
    /// </summary>
    public bool HandedBack { get; init; }

    /// <summary>The main table's earlier rows of its last index, if that has very many.</summary>
    public IRowSpool? Spool { get; init; }

    /// <summary>
    /// All rows of the main table, if its worker has encoded them. <see cref="MainTable"/> then has only those that the
    /// coordinator looks at: the last that is ok, and all that are not.
    /// </summary>
    public IEncodedRows? Encoded { get; init; }

    /// <summary>The cells held, a measure of memory and of the work to store them.</summary>
    public long Cells =>
        Tables.Sum(table => table.Cells)
        + Files.Sum(file => file.Cells)
        + (Evaluations?.Cells ?? 0)
        + (Spool?.Cells ?? 0)
        + (Encoded?.Cells ?? 0);

    public static bool IsFailure([NotNullWhen(true)] string? status) => status is not (null or Outcome.OkName);

    /// <summary>Counts the points that are not ok, by status. A point with several rows counts once.</summary>
    /// <param name="main">Rows of the main table, with at least its status column.</param>
    /// <param name="counts">The counts to add to.</param>
    /// <param name="lastCounted">What the call for the preceding rows returned, if a point may span both.</param>
    /// <returns>The index of the last point that was counted.</returns>
    public static long CountFailures(RowBuffer main, Dictionary<string, long> counts, long lastCounted = NoIndex)
    {
        var statuses = main.Texts(main.Schema.Find(TableSchema.Status.Name));
        var indices = main.Indices;
        for (int row = 0; row < statuses.Length; row++)
        {
            string? status = statuses[row];
            if (IsFailure(status) && indices[row] != lastCounted)
            {
                lastCounted = indices[row];
                counts[status] = counts.GetValueOrDefault(status) + 1;
            }
        }

        return lastCounted;
    }

    /// <summary>A copy of the rows of a part of the range.</summary>
    public RowBatch Slice(IndexRange part)
    {
        if (Encoded is not null && part != Range)
        {
            using var plain = Encoded.Decode();
            return new(part, [plain.Where(part.Contains)]);
        }

        return new(part, [.. Tables.Select(table => table.Where(part.Contains))])
        {
            Files = [.. Files.Where(file => part.Contains(file.Index))],
            Evaluations = Evaluations?.Where(part.Contains),
            HandedBack = HandedBack && part.End == Range.End,
            Spool = part.Contains(Range.End - 1) ? Spool?.Share() : null,
            Encoded = Encoded?.Share(),
        };
    }

    /// <summary>Gives itself up for a batch that has all its rows in <see cref="Tables"/>.</summary>
    public RowBatch Decoded()
    {
        if (Encoded is null)
        {
            return this;
        }

        using (this)
        {
            return new(Range, [Encoded.Decode()]);
        }
    }

    public void Dispose()
    {
        Evaluations?.Dispose();
        Spool?.Dispose();
        Encoded?.Dispose();
        foreach (var table in Tables)
        {
            table.Dispose();
        }
    }
}
