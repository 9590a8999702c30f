namespace AcidSweep.Engine;

// A session goes: Hello, Assignment, Accepted, then any number of Lease and Solved, and Goodbye from either side. A
// worker that cannot run the study sends WorkerUnusable at any point instead.

/// <summary>A worker's first message.</summary>
internal sealed record Hello(string ProgramVersion, string Name, int Threads, bool AllowsCommands);

/// <summary>The study, with its data files.</summary>
internal sealed record Assignment(string Json, string Name, string Folder, Dictionary<string, byte[]> Files)
{
    public static Assignment Of(IStudyDocument study) => new(study.Json, study.Name, study.Folder, new(study.Files));
}

/// <summary>The worker has read the study.</summary>
internal sealed record Accepted;

/// <summary>From a coordinator: the run is finished, or only stopping. From a worker: it leaves.</summary>
internal sealed record Goodbye(bool Finished);
