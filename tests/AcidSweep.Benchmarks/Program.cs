using System.Diagnostics;
using System.Text.Json;

namespace AcidSweep.Benchmarks;

/// <summary>The product's side of scripts/benchmark.py. It runs one named measurement, and prints its figures as a JSON object.</summary>
internal static class Program
{
    private static readonly Dictionary<string, Func<Dictionary<string, double>>> Measurements = new()
    {
        ["kernels"] = Kernels.Models,
        ["map"] = Kernels.CapacityMap,
        ["lu"] = Kernels.Factorization,
        ["elementary"] = Kernels.Functions,
        ["limit"] = Kernels.MachineLimit,
        ["engine"] = Throughput.DarkCurrent,
        ["writer"] = Throughput.Formula,
        ["crowd"] = Throughput.Crowd,
    };

    /// <summary>The seconds of the fastest of repeated calls. They go on long enough for the runtime to have optimized the code.</summary>
    public static double Fastest(Action action, double seconds = 1.5)
    {
        double best = double.PositiveInfinity;
        var clock = Stopwatch.StartNew();
        for (int call = 0; call < 3 || clock.Elapsed.TotalSeconds < seconds; call++)
        {
            long start = Stopwatch.GetTimestamp();
            action();
            best = Math.Min(best, Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        return best;
    }

    public static Job Read(string json) => StudyLoader.BuiltIn.Parse(json, "benchmark", ".");

    /// <summary>A study over a log grid of both rates from 0.01 to 10.</summary>
    public static string RateGrid(string model, int count, double dark, string more = "")
    {
        string range = $$"""{"from": 0.01, "to": 10, "count": {{count}}, "scale": "log"}""";
        return $$"""{"model": "{{model}}", "parameters": {"k_on": {{range}}, "k_off": {{range}}, "dark": {{dark}} }, {{more}} }""";
    }

    /// <summary>Solves a study on this thread, into rows that are thrown away.</summary>
    public static void Solve(Job study)
    {
        using var solver = study.CreateSolver();
        for (long next = 0; next < study.Shape.Points; )
        {
            using var batch = solver.Solve(new(next, study.Shape.Points), TimeSpan.MaxValue, default);
            next = batch.Range.End;
        }
    }

    private static int Main(string[] args)
    {
        bool known = args is [var name] && Measurements.ContainsKey(name);
        Console.WriteLine(
            known
                ? JsonSerializer.Serialize(Measurements[args[0]]())
                : $"Name one of: {string.Join(", ", Measurements.Keys)}. scripts/benchmark.py runs them all beside their peers."
        );
        return known ? 0 : 2;
    }
}
