using System.Buffers;
using Parquet;
using Parquet.Schema;

namespace AcidSweep.Storage;

/// <summary>One Parquet file of a table. Opening it reads only its footer.</summary>
internal sealed class PartReader : IDisposable
{
    private readonly string path;
    private readonly BlockingFile file;
    private readonly ParquetReader reader;
    private readonly Dictionary<string, DataField> fields;

    public PartReader(string path)
    {
        this.path = path;
        try
        {
            file = new(path, FileMode.Open, FileAccess.Read);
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

    public int Groups => reader.RowGroupCount;

    public long Rows => reader.Metadata!.NumRows;

    /// <summary>The files of a table, in the order in which they were started.</summary>
    public static string[] List(string folder, string table) =>
        Directory.Exists(Path.Combine(folder, table))
            ? [.. Directory.GetFiles(Path.Combine(folder, table), "*.parquet").Order(StringComparer.Ordinal)]
            : [];

    /// <summary>The span of the indices in a row group, whose rows are in index order.</summary>
    public IndexRange Span(int group)
    {
        var statistics = reader.Metadata!.RowGroups[group].Columns[0].MetaData!.Statistics!;
        return new(BitConverter.ToInt64(statistics.MinValue), BitConverter.ToInt64(statistics.MaxValue) + 1);
    }

    /// <summary>Reads a row group, or as many of its columns as <paramref name="table"/> has.</summary>
    public RowBuffer Read(int group, TableSchema table)
    {
        try
        {
            using var source = reader.OpenRowGroupReader(group);
            int count = (int)source.RowCount;
            var rows = new RowBuffer(table, count);
            ReadColumn<long>(source, fields[TableSchema.Index], (_, index) => rows.Add(index));
            foreach (var (i, column) in table.Columns.Index())
            {
                var field = fields[column.Name];
                string last = "";
                switch (column.Type)
                {
                    case ColumnType.Number:
                        ReadColumn<double>(source, field, (row, value) => rows.Set(row, i, value));
                        break;
                    case ColumnType.Integer:
                        ReadColumn<long>(source, field, (row, value) => rows.Set(row, i, value));
                        break;
                    case ColumnType.Flag:
                        ReadColumn<bool>(source, field, (row, value) => rows.Set(row, i, value ? 1 : 0));
                        break;
                    default:
                        ReadColumn<ReadOnlyMemory<char>>(source, field, (row, text) =>
                            rows.Set(row, i, last = text.Span.SequenceEqual(last) ? last : text.ToString())
                        );
                        break;
                }
            }

            return rows;
        }
        catch (Exception error)
        {
            throw Damaged(error);
        }
    }

    public void Dispose() => file.Dispose();

    private static void ReadColumn<T>(ParquetRowGroupReader source, DataField field, Action<int, T> store)
        where T : struct
    {
        int rows = (int)source.RowCount;
        var (values, present) = (ArrayPool<T>.Shared.Rent(rows), ArrayPool<int>.Shared.Rent(rows));
        source
            .ReadRawAsync(
                field,
                values.AsMemory(0, rows),
                field.IsNullable ? present.AsMemory(0, rows) : (Memory<int>?)null,
                null,
                default
            )
            .AsTask()
            .GetAwaiter()
            .GetResult();
        for (int row = 0, next = 0; row < rows; row++)
        {
            if (!field.IsNullable || present[row] != 0)
            {
                store(row, values[next++]);
            }
        }

        ArrayPool<T>.Shared.Return(values, clearArray: true);
        ArrayPool<int>.Shared.Return(present);
    }

    private InputException Damaged(Exception error) =>
        new(
            $"{path}: cannot be read as a part of the results ({Spelling.Shorten(error.Message, 200)}). Move it away and run the study again to recompute its rows"
        );
}
