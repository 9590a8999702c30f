namespace AcidSweep.Engine;

// A session goes: Hello, Assignment, Accepted, then any number of Lease, Cancel and Safe one way and of Solved and
// Returned the other, and Goodbye from either side. A worker that cannot run the study sends WorkerUnusable at any
// point instead.

/// <summary>A worker's first message.</summary>
/// <param name="Release">Its version and build.</param>
/// <param name="Name">Its machine's name.</param>
/// <param name="Threads">How many leases it solves at once.</param>
/// <param name="AllowsCommands">Whether it runs programs.</param>
/// <param name="Id">It is the same in every session of one process.</param>
/// <param name="JobKey">The key of the job that it still has from an earlier session, or nothing.</param>
internal sealed record Hello(string Release, string Name, int Threads, bool AllowsCommands, Guid Id, string JobKey = "")
{
    public static string OwnRelease { get; } = $"{Product.Version} (build {Product.Build})";
}

/// <summary>The job.</summary>
/// <param name="Key">It is the same for two sessions just if work for one is good for the other.</param>
/// <param name="NeedsTrial">Whether the worker must try its models' start before it accepts.</param>
/// <param name="Code">The user's compiled models as the coordinator has them.</param>
/// <param name="Study">The study, or null if the worker has this job already.</param>
internal sealed record Assignment(string Key, bool NeedsTrial, Dictionary<string, ModelCode> Code, SentStudy? Study);

/// <summary>The worker has the job, and these leases of it from an earlier session.</summary>
internal sealed record Accepted(IReadOnlyList<HeldLease> Held);

/// <summary>From a coordinator: the run is finished, or only stopping. From a worker: it leaves, and why.</summary>
internal sealed record Goodbye(bool Finished, string Cause = "");
