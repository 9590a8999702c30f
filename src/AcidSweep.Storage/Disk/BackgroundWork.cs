using System.Collections.Concurrent;

namespace AcidSweep.Storage;

/// <summary>
/// Does one job at a time on a thread of its own. The actors run on the pool's threads, which a slow disk must not
/// hold up. A new thread for each job would not get the pooled arrays of the last one back.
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
        if (thread.IsAlive)
        {
            jobs.CompleteAdding();
            thread.Join();
            jobs.Dispose();
        }
    }

    private void RunJobs()
    {
        foreach (var job in jobs.GetConsumingEnumerable())
        {
            job.RunSynchronously();
        }
    }
}
