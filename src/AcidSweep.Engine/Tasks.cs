namespace AcidSweep.Engine;

/// <summary>Ways to start and to wait for tasks. The waits end quietly, however they end.</summary>
internal static class Tasks
{
    /// <summary>Starts work that blocks, without taking a thread from the pool that the actors use.</summary>
    public static Task<T> OnOwnThread<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>Waits for something that is good to finish but not worth hanging for.</summary>
    public static async Task WaitAtMostAsync(this Task task, TimeSpan limit, TimeProvider time) =>
        await task.WaitAsync(limit, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    /// <summary>Blocks for no longer than <paramref name="limit"/>, and returns whether the task has ended.</summary>
    public static bool EndsWithin(this Task task, TimeSpan limit, TimeProvider time)
    {
        Task.WaitAny(task, Task.Delay(limit, time));
        return task.IsCompleted;
    }

    /// <summary>Waits for a while, or until <paramref name="interrupt"/> is set.</summary>
    public static async Task PauseAsync(this TimeProvider time, TimeSpan pause, CancellationToken interrupt) =>
        await Task.Delay(pause, time, interrupt).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
}
