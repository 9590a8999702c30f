using System.Diagnostics;
using System.Net;
using AcidSweep.Counting;
using AcidSweep.Engine;
using AcidSweep.Storage;
using Parquet;
using Parquet.Schema;
using static AcidSweep.Benchmarks.Program;

namespace AcidSweep.Benchmarks;

/// <summary>Whole runs, with actors and files, in a process that is warm.</summary>
internal static class Throughput
{
    /// <summary>Seconds for four million dark-current points.</summary>
    public static Dictionary<string, double> DarkCurrent()
    {
        const int Side = 2000;
        double[] rates = [.. Enumerable.Range(0, Side).Select(i => Math.Pow(10, -2 + (3.0 * i / (Side - 1))))];
        string study = RateGrid("telegraph", Side, 0.1);
        return new()
        {
            ["bare"] = Fastest(() =>
                Parallel.For(
                    0,
                    Side,
                    new() { MaxDegreeOfParallelism = 2 },
                    () => new TelegraphModel().CreateEvaluator(new(["information_rate"])),
                    Line,
                    _ => { }
                )
            ),
            ["two workers"] = Fastest(() => Run(study, 2)),
            ["one worker"] = Fastest(() => Run(study, 1)),
        };

        Evaluator Line(int i, ParallelLoopState state, Evaluator evaluator)
        {
            Span<Real> output = stackalloc Real[1];
            foreach (double off in rates)
            {
                evaluator.Evaluate<Real>([rates[i], off, 0.1, 1], output, default);
            }

            return evaluator;
        }
    }

    /// <summary>Seconds for 20 million rows of a trivial formula, and for Parquet.Net to write such rows when they are ready in memory.</summary>
    public static Dictionary<string, double> Formula()
    {
        const int Groups = 160,
            Rows = 125_000;
        string study =
            $$"""{"model": {"type": "formula", "outputs": {"y": "x + 1"} }, "parameters": {"x": {"from": 0, "to": 1, "count": {{Groups * Rows}} } } }""";
        var table = Read(study).Shape.Tables[0];
        long[] indices = [.. Enumerable.Range(0, Rows).Select(i => (long)i)];
        double[] xs = [.. indices.Select(i => i / (Groups * Rows - 1.0))];
        double[][] numbers = [xs, [.. xs.Select(x => x + 1)], new double[Rows]];
        ReadOnlyMemory<char>[][] texts =
        [
            [.. indices.Select(_ => "formula".AsMemory())],
            [.. indices.Select(_ => "ok".AsMemory())],
            [],
        ];
        int[] present = [.. indices.Select(_ => 1)],
            absent = new int[Rows];
        return new()
        {
            ["library"] = Fastest(() => WriteAlone().GetAwaiter().GetResult()),
            ["ours"] = Fastest(() => Run(study, 2)),
        };

        async Task WriteAlone()
        {
            var fields = PartWriter.Fields(table);
            using var file = new BlockingFile(Path.GetTempFileName(), FileMode.Create, FileAccess.Write);
            await using (
                var writer = await ParquetWriter.CreateAsync(new ParquetSchema(fields), file, PartWriter.Options(table))
            )
            {
                for (int i = 0; i < Groups; i++)
                {
                    using var group = writer.CreateRowGroup();
                    await group.WriteAsync<long>(fields[0], indices.AsMemory());
                    for (int column = 0; column < 6; column++)
                    {
                        await (
                            column < 3
                                ? group.WriteAllPartsAsync<double>(
                                    fields[column + 1],
                                    numbers[column],
                                    present,
                                    null,
                                    default
                                )
                                : group.WriteAllPartsAsync<ReadOnlyMemory<char>>(
                                    fields[column + 1],
                                    texts[column - 3],
                                    column < 5 ? present : absent,
                                    null,
                                    default
                                )
                        );
                    }
                }
            }

            File.Delete(file.Name);
        }
    }

    /// <summary>The share of ten seconds for which 1,000 workers, on ten cluster nodes, are inside a model that only waits 20 ms.</summary>
    public static Dictionary<string, double> Crowd()
    {
        const int Nodes = 10,
            Threads = 100;
        long busy = 0;
        var model = new Model("wait", ["x"], ["y"], (x, y) =>
        {
            long start = Stopwatch.GetTimestamp();
            Thread.Sleep(20);
            y[0] = x[0];
            Interlocked.Add(ref busy, Stopwatch.GetTimestamp() - start);
        });
        string address = Endpoints.Claim(new(IPAddress.Loopback, 0)).ToString(),
            folder = Directory.CreateTempSubdirectory().FullName;
        using var stop = new CancellationTokenSource();
        using var joined = new SemaphoreSlim(0);
        var coordinator = new Sweeper(model)
        {
            Node = new() { Listen = address, Workers = 0 },
            Log = message => _ = message.Contains("joined with", StringComparison.Ordinal) ? joined.Release() : 0,
        };
        List<Task> tasks =
        [
            coordinator.RunAsync(
                """{"model": "wait", "parameters": {"x": {"from": 1, "to": 1e9, "step": 1}}}""",
                folder,
                RunMode.Resume,
                stop.Token
            ),
        ];
        for (int node = 0; node < Nodes; node++)
        {
            tasks.Add(
                new Sweeper(model)
                {
                    Node = new() { Join = address, Workers = Threads },
                }.WorkAsync(stop.Token)
            );
            joined.Wait();
        }

        Thread.Sleep(3_000);
        var (before, start) = (Interlocked.Read(ref busy), Stopwatch.GetTimestamp());
        Thread.Sleep(10_000);
        double share =
            (double)(Interlocked.Read(ref busy) - before) / (Stopwatch.GetTimestamp() - start) / (Nodes * Threads);
        stop.Cancel();
        Task.WhenAll(tasks).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        Directory.Delete(folder, recursive: true);
        return new() { ["busy"] = share };
    }

    private static void Run(string study, int workers)
    {
        string folder = Directory.CreateTempSubdirectory().FullName;
        new Sweeper { Node = new() { Workers = workers } }
            .RunAsync(study, folder)
            .GetAwaiter()
            .GetResult();
        Directory.Delete(folder, recursive: true);
    }
}
