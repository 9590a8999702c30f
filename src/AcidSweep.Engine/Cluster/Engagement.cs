namespace AcidSweep.Engine;

/// <summary>
/// The job that a worker node has, with the crew that solves it. It lasts from one session to the next.
/// </summary>
internal sealed class Engagement(WorkerReady identity, EngineServices services) : IDisposable
{
    private string key = "";

    public Job? Job { get; private set; }

    public Crew? Crew { get; private set; }

    /// <summary>The job's key, or nothing if there is none that can go on.</summary>
    public string Key => Crew is { HasQuit: false } ? key : "";

    /// <summary>Takes on a job in place of any other.</summary>
    /// <param name="jobKey">Its key.</param>
    /// <param name="job">The job.</param>
    /// <param name="sentFiles">Its model's files. They are watched unless they are this node's own copies.</param>
    public void Start(string jobKey, Job job, IEnumerable<ModelFile> sentFiles)
    {
        Dispose();
        var watched = job.Scratch is null ? sentFiles.Select(file => file.Name) : [];
        var watch = new ModelWatch(job, watched, file => services.Say($"note: {file.Note}"));
        key = jobKey;
        Job = job;
        Crew = new(job, identity, watch, services);
    }

    /// <summary>Drops the job, and kills its programs.</summary>
    public void Dispose()
    {
        Crew?.Dispose();
        Job?.Scratch?.Dispose();
        Crew = null;
        Job = null;
    }
}
