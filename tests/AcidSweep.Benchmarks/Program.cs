using System.Text.Json;

namespace AcidSweep.Benchmarks;

/// <summary>
/// The product's side of scripts/benchmark.py. It runs one named measurement, and prints its figures as a JSON object.
/// </summary>
internal static class Program
{
    private static readonly Dictionary<string, Func<Dictionary<string, double>>> Measurements = new()
    {
        ["kernels"] = Kernels.Models,
        ["map"] = Kernels.CapacityMap,
        ["large"] = LargeModels.Measure,
        ["lu"] = Primitives.Factorization,
        ["elementary"] = Primitives.Functions,
        ["limit"] = Primitives.MachineLimit,
        ["engine"] = Throughput.DarkCurrent,
        ["encoder"] = Encoders.Measure,
        ["crowd"] = Crowd.Measure,
        ["simulated crowd"] = SimulatedCrowd.Measure,
    };

    private static int Main(string[] args)
    {
        if (args is not [var name] || !Measurements.TryGetValue(name, out var measure))
        {
            Console.WriteLine($"Name one of: {string.Join(", ", Measurements.Keys)}.");
            Console.WriteLine("scripts/benchmark.py runs them all beside their peers.");
            return 2;
        }

        Console.WriteLine(JsonSerializer.Serialize(measure()));
        return 0;
    }
}
