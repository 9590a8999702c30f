using System.Reflection;
using Parquet;
using Parquet.Meta;

namespace AcidSweep.Storage;

/// <summary>
/// Makes a footer's statistics mean what the Parquet format says, since readers skip row groups by them. Parquet.Net
/// orders text by UTF-16 units and not by bytes, and leaves out the column orders, without which no bound is defined.
/// </summary>
internal sealed class PartFooter
{
    private readonly FileMetaData metadata;

    public PartFooter(ParquetWriter writer, int columnCount)
    {
        // Parquet.Net has no public way to the footer that it is about to write. A test fails if these fields move.
        metadata = (FileMetaData)PrivateField(PrivateField(writer, "_footer"), "_fileMeta");
        metadata.ColumnOrders = [.. Enumerable.Repeat(new ColumnOrder { TYPEORDER = new() }, columnCount)];
    }

    /// <summary>Corrects the statistics of the row group that was just written from these buffers.</summary>
    public void CorrectLastGroup(IReadOnlyList<RowBuffer> buffers)
    {
        var chunks = metadata.RowGroups[^1].Columns;
        foreach (var (column, declared) in buffers[0].Schema.Columns.Index())
        {
            // The index comes before the table's own columns.
            var statistics = chunks[column + 1].MetaData!.Statistics!;
            if (declared.Type == ColumnType.Text)
            {
                SetTextBounds(statistics, buffers, column);
            }
            else if (declared.Type == ColumnType.Number)
            {
                SignZeros(statistics);
            }
        }
    }

    private static object PrivateField(object owner, string name) =>
        owner.GetType().GetField(name, BindingFlags.Instance | BindingFlags.NonPublic)!.GetValue(owner)!;

    private static void SetTextBounds(Statistics statistics, IReadOnlyList<RowBuffer> buffers, int column)
    {
        var byteOrder = Comparer<byte[]>.Create((one, other) => one.AsSpan().SequenceCompareTo(other));
        byte[][] texts = [.. DistinctTexts(buffers, column).Select(RowBytes.Utf8.GetBytes)];
        statistics.MinValue = texts.Min(byteOrder);
        statistics.MaxValue = texts.Max(byteOrder);

        // These two are the older fields, which compare bytes as signed numbers.
        statistics.Min = null;
        statistics.Max = null;
    }

    private static HashSet<string> DistinctTexts(IReadOnlyList<RowBuffer> buffers, int column)
    {
        HashSet<string> distinct = [];
        string? previous = null;
        foreach (var buffer in buffers)
        {
            // Most cells are the very string of the one above, which spares hashing them.
            foreach (string? text in buffer.Texts(column))
            {
                if (text is not null && !ReferenceEquals(text, previous))
                {
                    distinct.Add(text);
                    previous = text;
                }
            }
        }

        return distinct;
    }

    /// <summary>The format wants a least value of zero written as −0, and a greatest as +0.</summary>
    private static void SignZeros(Statistics statistics)
    {
        if (statistics.MinValue is { } least && BitConverter.ToDouble(least) == 0)
        {
            statistics.MinValue = BitConverter.GetBytes(double.NegativeZero);
        }

        if (statistics.MaxValue is { } greatest && BitConverter.ToDouble(greatest) == 0)
        {
            statistics.MaxValue = BitConverter.GetBytes(0.0);
        }
    }
}
