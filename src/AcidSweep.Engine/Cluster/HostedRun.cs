namespace AcidSweep.Engine;

/// <summary>The run that a gateway lets workers into.</summary>
internal sealed class HostedRun
{
    private readonly Lazy<Assignment> withoutStudy;

    /// <summary>The study's files may be large, so all sessions share one copy.</summary>
    private readonly Lazy<ReadOnlyMemory<byte>> encodedWithStudy;

    /// <summary>Describes the run.</summary>
    /// <param name="job">Its job.</param>
    /// <param name="epoch">Its folder's <see cref="Manifest.Epoch"/>.</param>
    /// <param name="needsTrial">Whether it will discard results once a worker is ready.</param>
    /// <param name="coordinator">Its coordinator.</param>
    public HostedRun(Job job, Guid? epoch, bool needsTrial, IActorRef coordinator)
    {
        Job = job;
        Coordinator = coordinator;
        withoutStudy = new(() => new(KeyOf(job, epoch), needsTrial, job.Identity.Code, Study: null));
        encodedWithStudy = new(() => WireFormat.Encode(withoutStudy.Value with { Study = StudyOf(job) }));
    }

    public Job Job { get; }

    public IActorRef Coordinator { get; }

    public ReadOnlyMemory<byte> AssignmentFor(Hello worker) =>
        worker.JobKey == withoutStudy.Value.Key ? WireFormat.Encode(withoutStudy.Value) : encodedWithStudy.Value;

    private static SentStudy StudyOf(Job job) =>
        new(job.Source.Json, job.Source.Name, job.Source.Folder, new(job.Source.Files), [.. job.ModelFiles]);

    /// <summary>Files need no mention, since a folder keeps its epoch only while they stay the same.</summary>
    private static string KeyOf(Job job, Guid? epoch) =>
        $"{epoch} {job.Source.Fingerprint} {string.Join(' ', job.Identity.Code)}";
}
