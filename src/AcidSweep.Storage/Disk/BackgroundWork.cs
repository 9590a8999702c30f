using System.Collections.Concurrent;

namespace AcidSweep.Storage;

/// <summary>
/// Does one job at a time on a thread of its own, so that a slow disk does not hold up the threads of the actors.
/// </summary>
internal sealed class BackgroundWork : IDisposable
{
    private readonly BlockingCollection<Task> jobs = [];
    private readonly Thread thread;
    private Task latest = Task.CompletedTask;

    public BackgroundWork(string name)
    {
        thread = new(RunJobs) { IsBackground = true, Name = name };
        thread.Start();
    }

    /// <summary>Starts a job, once <see cref="TryFinish"/> has returned true.</summary>
    public void Start(Action job)
    {
        latest = new(job);
        jobs.Add(latest);
    }

    /// <summary>Waits for the latest job, and returns whether it went well.</summary>
    public bool TryFinish()
    {
        Task.WaitAny(latest);
        return latest.IsCompletedSuccessfully;
    }

    /// <summary>Waits for the latest job, and throws what it threw.</summary>
    public void Finish() => latest.GetAwaiter().GetResult();

    /// <summary>Waits for the latest job, and ends the thread.</summary>
    public void Dispose()
    {
        jobs.CompleteAdding();
        thread.Join();
        jobs.Dispose();
    }

    private void RunJobs()
    {
        foreach (var job in jobs.GetConsumingEnumerable())
        {
            job.RunSynchronously();
        }
    }
}
