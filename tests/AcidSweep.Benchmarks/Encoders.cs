using AcidSweep.Storage;
using Parquet;
using Parquet.Schema;
using static AcidSweep.Benchmarks.Measuring;

namespace AcidSweep.Benchmarks;

/// <summary>Our encoder beside Parquet.Net's, on one batch of a telegraph grid and into memory.</summary>
internal static class Encoders
{
    /// <summary>Seconds a row.</summary>
    public static Dictionary<string, double> Measure()
    {
        var job = StudyLoader.BuiltIn.Prepare(RateGrid("telegraph", side: 3000, dark: 0));
        using var solver = job.CreateSolver();
        using var batch = solver.Solve(new(0, job.Shape.Points), TimeSpan.MaxValue, default);
        var rows = batch.MainTable;
        var encoder = new GroupEncoder();
        using var ready = new ReadyRows(rows);
        return new()
        {
            ["ours"] = Fastest(() => encoder.Encode(rows).Dispose()) / rows.Count,
            ["library"] = Fastest(() => ready.WriteAsync().GetAwaiter().GetResult()) / rows.Count,
        };
    }

    /// <summary>
    /// Rows of numbers and texts as Parquet.Net takes them fastest, with their nulls already left out.
    /// </summary>
    private sealed class ReadyRows : IDisposable
    {
        private readonly MemoryStream file = new();
        private readonly ParquetOptions options = new() { CompressionMethod = CompressionMethod.Snappy };
        private readonly List<DataField> fields = [];
        private readonly List<Func<ParquetRowGroupWriter, Task>> columns = [];

        public ReadyRows(RowBuffer rows)
        {
            long[] indices = [.. rows.Indices];
            var index = new DataField<long>(TableSchema.Index);
            fields.Add(index);
            columns.Add(group => group.WriteAsync<long>(index, indices.AsMemory()));
            foreach (var (position, column) in rows.Schema.Columns.Index())
            {
                if (column.Type == ColumnType.Text)
                {
                    string?[] texts = [.. rows.Texts(position)];
                    options.ColumnEncodingHints[column.Name] = EncodingHint.Dictionary;
                    Add(
                        new DataField<string>(column.Name),
                        [.. texts.OfType<string>().Select(text => text.AsMemory())]
                    );
                }
                else
                {
                    Add(new DataField<double?>(column.Name), rows.Numbers(position).ToArray());
                }
            }

            // Each column of this table is either full or empty.
            void Add<T>(DataField field, T[] values)
                where T : struct
            {
                int[] levels = [.. Enumerable.Repeat(values.Length > 0 ? 1 : 0, rows.Count)];
                fields.Add(field);
                columns.Add(group => group.WriteAllPartsAsync<T>(field, values, levels, null, default));
            }
        }

        public void Dispose() => file.Dispose();

        public async Task WriteAsync()
        {
            file.SetLength(0);
            await using var writer = await ParquetWriter.CreateAsync(new(fields), file, options);
            using var group = writer.CreateRowGroup();
            foreach (var write in columns)
            {
                await write(group);
            }
        }
    }
}
