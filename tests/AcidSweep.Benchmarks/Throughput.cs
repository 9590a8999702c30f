using AcidSweep.Counting;
using AcidSweep.Storage;
using Parquet;
using Parquet.Schema;
using static AcidSweep.Benchmarks.Measuring;

namespace AcidSweep.Benchmarks;

/// <summary>Whole runs, with actors and files, in a process that is warm.</summary>
internal static class Throughput
{
    private const int RowGroups = 160;
    private const int RowsOfGroup = 125_000;

    /// <summary>Seconds for four million dark-current points.</summary>
    public static Dictionary<string, double> DarkCurrent()
    {
        const int Side = 2000;
        const double Dark = 0.1;
        double[] rates = Rates(Side);
        var study = RateGrid("telegraph", Side, Dark);
        var twoThreads = new ParallelOptions { MaxDegreeOfParallelism = 2 };
        return new()
        {
            ["bare"] = Fastest(() => Parallel.For(0, Side, twoThreads, CreateEvaluator, SolveLine, _ => { })),
            ["two workers"] = Fastest(() => Run(study, workers: 2)),
            ["one worker"] = Fastest(() => Run(study, workers: 1)),
        };

        static Evaluator CreateEvaluator() =>
            new TelegraphModel().CreateEvaluator(new([CountingOutput.InformationRate]));

        Evaluator SolveLine(int line, ParallelLoopState state, Evaluator evaluator)
        {
            Span<Real> output = stackalloc Real[1];
            foreach (double off in rates)
            {
                evaluator.Evaluate<Real>([rates[line], off, Dark, 1], output, default);
            }

            return evaluator;
        }
    }

    /// <summary>
    /// Seconds for 20 million rows of a trivial formula, and for Parquet.Net to write such rows when they are ready in
    /// memory.
    /// </summary>
    public static Dictionary<string, double> Formula()
    {
        var study = new SweepStudy
        {
            Model = new FormulaSpec { Outputs = { ["y"] = "x + 1" } },
            Parameters = { ["x"] = Values.Range(0, 1, RowGroups * RowsOfGroup) },
        };
        var ready = new ReadyRows(StudyLoader.BuiltIn.Prepare(study).Shape.Tables[0]);
        return new()
        {
            ["library"] = Fastest(() => ready.WriteAsync().GetAwaiter().GetResult()),
            ["ours"] = Fastest(() => Run(study, workers: 2)),
        };
    }

    private static void Run(Study study, int workers)
    {
        string folder = Directory.CreateTempSubdirectory().FullName;
        new Sweeper { Node = new() { Workers = workers } }
            .RunAsync(study, folder)
            .GetAwaiter()
            .GetResult();
        Directory.Delete(folder, recursive: true);
    }

    /// <summary>One row group of the formula's table, as Parquet.Net takes it.</summary>
    private sealed class ReadyRows
    {
        private readonly TableSchema table;
        private readonly long[] indices = [.. Enumerable.Range(0, RowsOfGroup).Select(i => (long)i)];
        private readonly int[] present = [.. Enumerable.Repeat(1, RowsOfGroup)];
        private readonly int[] absent = new int[RowsOfGroup];
        private readonly Dictionary<string, double[]> numbers;
        private readonly Dictionary<string, ReadOnlyMemory<char>[]> texts;

        public ReadyRows(TableSchema table)
        {
            this.table = table;
            double[] xs = [.. indices.Select(i => i / ((RowGroups * RowsOfGroup) - 1.0))];
            numbers = new()
            {
                ["x"] = xs,
                ["y"] = [.. xs.Select(x => x + 1)],
                ["error_estimate"] = new double[RowsOfGroup],
            };
            texts = new()
            {
                ["method"] = [.. Enumerable.Repeat("formula".AsMemory(), RowsOfGroup)],
                ["status"] = [.. Enumerable.Repeat("ok".AsMemory(), RowsOfGroup)],
                ["message"] = [],
            };
        }

        public async Task WriteAsync()
        {
            var fields = PartWriter.Fields(table);
            using var file = new BlockingFile(Path.GetTempFileName(), FileMode.Create, FileAccess.Write);
            await using (var writer = await ParquetWriter.CreateAsync(new(fields), file, PartWriter.Options(table)))
            {
                for (int i = 0; i < RowGroups; i++)
                {
                    using var group = writer.CreateRowGroup();
                    await group.WriteAsync<long>(fields[0], indices.AsMemory());
                    foreach (var field in fields.Skip(1))
                    {
                        await WriteColumnAsync(group, field);
                    }
                }
            }

            File.Delete(file.Name);
        }

        private Task WriteColumnAsync(ParquetRowGroupWriter group, DataField field)
        {
            if (numbers.TryGetValue(field.Name, out double[]? values))
            {
                return group.WriteAllPartsAsync<double>(field, values, present, null, default);
            }

            var cells = texts[field.Name];
            return group.WriteAllPartsAsync<ReadOnlyMemory<char>>(
                field,
                cells,
                cells.Length > 0 ? present : absent,
                null,
                default
            );
        }
    }
}
