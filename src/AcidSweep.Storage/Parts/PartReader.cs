using System.Buffers;
using Parquet;
using Parquet.Schema;

namespace AcidSweep.Storage;

/// <summary>
/// One Parquet file of a table. Opening it reads only its footer. Whatever goes wrong in reading it becomes an
/// <see cref="InputException"/> that names the file.
/// </summary>
internal sealed class PartReader : IDisposable
{
    /// <summary>A message from Parquet.Net can quote damaged bytes at any length.</summary>
    private const int MaxCauseLength = 200;

    private readonly string path;
    private readonly Stream file;
    private readonly ParquetReader reader;
    private readonly Dictionary<string, DataField> fields;

    public PartReader(string path)
        : this(path, () => new BlockingFile(path, FileMode.Open, FileAccess.Read)) { }

    /// <summary>Reads a part from any stream, which messages call by this path.</summary>
    public PartReader(string path, Func<Stream> open)
    {
        this.path = path;
        try
        {
            file = open();
            reader = ParquetReader.CreateAsync(file).GetAwaiter().GetResult();
            fields = reader.Schema.DataFields.ToDictionary(field => field.Name);
            Contents = PartContents.FromMetadata(reader.CustomMetadata);
        }
        catch (Exception error)
        {
            file?.Dispose();
            throw Damaged(error);
        }
    }

    public PartContents Contents { get; }

    public int GroupCount => reader.RowGroupCount;

    public long RowCount => reader.Metadata!.NumRows;

    public bool HasColumn(Column column) => fields.ContainsKey(column.Name);

    /// <summary>From the least to the greatest index in a row group, according to the footer's statistics.</summary>
    public IndexRange IndexSpan(int group)
    {
        var indexColumn = reader.Metadata!.RowGroups[group].Columns[0];
        var statistics = indexColumn.MetaData!.Statistics!;
        return new(BitConverter.ToInt64(statistics.MinValue), BitConverter.ToInt64(statistics.MaxValue) + 1);
    }

    /// <summary>Reads the columns of <paramref name="table"/> from a row group. Its rows are in index order.</summary>
    public RowBuffer Read(int group, TableSchema table)
    {
        try
        {
            using var source = reader.OpenRowGroupReader(group);
            var rows = new RowBuffer(table, (int)source.RowCount);
            ReadValues<long>(source, fields[TableSchema.Index], (_, index) => rows.Add(index));
            for (int column = 0; column < table.Columns.Count; column++)
            {
                ReadColumn(source, rows, column);
            }

            return rows;
        }
        catch (Exception error)
        {
            throw Damaged(error);
        }
    }

    public void Dispose() => file.Dispose();

    private void ReadColumn(ParquetRowGroupReader source, RowBuffer rows, int column)
    {
        var declared = rows.Schema.Columns[column];
        var field = fields[declared.Name];
        switch (declared.Type)
        {
            case ColumnType.Number:
                ReadValues<double>(source, field, (row, value) => rows.Set(row, column, value));
                break;
            case ColumnType.Integer:
                ReadValues<long>(source, field, (row, value) => rows.SetInteger(row, column, value));
                break;
            case ColumnType.Flag:
                ReadValues<bool>(source, field, (row, value) => rows.Set(row, column, value ? 1 : 0));
                break;
            case ColumnType.Text:
                ReadTexts(source, field, rows, column);
                break;
        }
    }

    /// <summary>Most cells of a text column repeat the one above, and share its string.</summary>
    private static void ReadTexts(ParquetRowGroupReader source, DataField field, RowBuffer rows, int column)
    {
        string latest = "";
        ReadValues<ReadOnlyMemory<char>>(source, field, Store);

        void Store(int row, ReadOnlyMemory<char> text)
        {
            if (!text.Span.SequenceEqual(latest))
            {
                latest = text.ToString();
            }

            rows.Set(row, column, latest);
        }
    }

    /// <summary>
    /// Calls <paramref name="store"/> with each row that is not null, and its value. Parquet keeps the values without
    /// gaps, beside a definition level for each row that is 0 for a null.
    /// </summary>
    private static void ReadValues<T>(ParquetRowGroupReader source, DataField field, Action<int, T> store)
        where T : struct
    {
        int rowCount = (int)source.RowCount;
        var values = ArrayPool<T>.Shared.Rent(rowCount);
        var levels = ArrayPool<int>.Shared.Rent(rowCount);
        var levelsIfNullable = field.IsNullable ? levels.AsMemory(0, rowCount) : (Memory<int>?)null;
        var reading = source.ReadRawAsync(field, values.AsMemory(0, rowCount), levelsIfNullable, null, default);
        reading.AsTask().GetAwaiter().GetResult();

        int nextValue = 0;
        for (int row = 0; row < rowCount; row++)
        {
            if (!field.IsNullable || levels[row] != 0)
            {
                store(row, values[nextValue]);
                nextValue++;
            }
        }

        // Text values would keep their pages alive from inside the pool.
        ArrayPool<T>.Shared.Return(values, clearArray: true);
        ArrayPool<int>.Shared.Return(levels);
    }

    private InputException Damaged(Exception error) =>
        new(
            $"{path}: cannot be read as a part of the results ({Spelling.Shorten(error.Message, MaxCauseLength)}). "
                + "Move it away and run the study again to recompute its rows"
        );
}
