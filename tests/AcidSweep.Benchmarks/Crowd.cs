using System.Diagnostics;
using System.Net;
using AcidSweep.Engine;

namespace AcidSweep.Benchmarks;

/// <summary>How busy one coordinator keeps 1,000 workers on ten cluster nodes, with a model that only waits.</summary>
internal static class Crowd
{
    private const int Nodes = 10;
    private const int ThreadsOfNode = 100;
    private static readonly TimeSpan PointTime = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan SettlingTime = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan MeasuredTime = TimeSpan.FromSeconds(10);

    /// <summary>The share of the time for which the workers are inside the model.</summary>
    public static Dictionary<string, double> Measure()
    {
        long busyTicks = 0;
        var model = new Model("wait", ["x"], ["y"], Wait);
        string folder = Directory.CreateTempSubdirectory().FullName;
        using var stop = new CancellationTokenSource();
        var nodes = StartCluster(model, folder, stop.Token);

        Thread.Sleep(SettlingTime);
        long busyBefore = Interlocked.Read(ref busyTicks);
        long start = Stopwatch.GetTimestamp();
        Thread.Sleep(MeasuredTime);
        double busyThreads =
            (double)(Interlocked.Read(ref busyTicks) - busyBefore) / (Stopwatch.GetTimestamp() - start);

        stop.Cancel();
        Task.WhenAll(nodes).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        Directory.Delete(folder, recursive: true);
        return new() { ["busy"] = busyThreads / (Nodes * ThreadsOfNode) };

        void Wait(ReadOnlySpan<double> x, Span<double> y)
        {
            long entered = Stopwatch.GetTimestamp();
            Thread.Sleep(PointTime);
            y[0] = x[0];
            Interlocked.Add(ref busyTicks, Stopwatch.GetTimestamp() - entered);
        }
    }

    /// <summary>Starts an endless run, and returns once every node has joined it.</summary>
    private static List<Task> StartCluster(Model model, string folder, CancellationToken stop)
    {
        string address = Endpoints.Claim(new(IPAddress.Loopback, 0)).ToString();
        var joined = new SemaphoreSlim(0);
        var coordinator = new Sweeper
        {
            Node = new() { Listen = address, Workers = 0 },
            Log = CountJoin,
        };
        var endless = new SweepStudy { Model = model, Parameters = { ["x"] = Values.Steps(1, 1e9, step: 1) } };
        List<Task> nodes = [coordinator.RunAsync(endless, folder, RunMode.Resume, stop)];
        for (int node = 0; node < Nodes; node++)
        {
            nodes.Add(
                new Sweeper(model)
                {
                    Node = new() { Join = address, Workers = ThreadsOfNode },
                }.WorkAsync(stop)
            );
            joined.Wait(stop);
        }

        return nodes;

        void CountJoin(string message)
        {
            if (message.Contains("joined with", StringComparison.Ordinal))
            {
                joined.Release();
            }
        }
    }
}
