using System.Runtime.CompilerServices;

namespace AcidSweep.Reports;

/// <summary>
/// Keeps the finalizer thread waiting until it is disposed. ScottPlot leaves many of its paths to their finalizers, and
/// SkiaSharp does not keep an object alive while Skia uses it, so a garbage collection could free a path as it is
/// drawn and end the process.
/// </summary>
internal sealed class FinalizerPause : IDisposable
{
    private readonly TaskCompletionSource begun = new();
    private readonly TaskCompletionSource ended = new();

    /// <summary>Returns once the finalizer thread is waiting.</summary>
    public FinalizerPause()
    {
        AbandonObstacle();
        GC.Collect();
        begun.Task.Wait();
    }

    public void Dispose() => ended.TrySetResult();

    /// <summary>In a frame of its own, so that nothing refers to the obstacle afterwards.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void AbandonObstacle() => _ = new Obstacle(this);

    private sealed class Obstacle(FinalizerPause pause)
    {
        ~Obstacle()
        {
            pause.begun.SetResult();
            pause.ended.Task.Wait();
        }
    }
}
