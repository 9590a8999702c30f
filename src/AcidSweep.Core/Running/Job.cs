namespace AcidSweep.Core;

/// <summary>
/// What the engine runs: a plan, and the document from which any other machine can make the same plan.
/// </summary>
internal sealed record Job(StudyPlan Plan, IStudyDocument Source)
{
    public StudyShape Shape => Plan.Shape;

    public bool RunsPrograms => Plan.RunsPrograms;

    public IRangeSolver CreateSolver() => Plan.CreateSolver();
}

/// <summary>A study as it is recorded in a result folder and sent to workers.</summary>
internal interface IStudyDocument
{
    /// <summary>The study file's name, without folder or extension.</summary>
    string Name { get; }

    /// <summary>The full path that its relative paths start from.</summary>
    string Folder { get; }

    string Json { get; }

    /// <summary>A hash of what the study means, apart from its data files.</summary>
    string Fingerprint { get; }

    /// <summary>The data files that it names, by those names.</summary>
    IReadOnlyDictionary<string, byte[]> Files { get; }

    /// <summary>The SHA-256 of each of <see cref="Files"/>.</summary>
    Dictionary<string, string> FileHashes();
}

/// <summary>Makes a job of a document that was sent here. It reads no data file from this machine's disk.</summary>
/// <exception cref="InputException">The study is not valid here, for example because a model is unknown.</exception>
internal delegate Job JobReader(string json, string name, string folder, Dictionary<string, byte[]> files);
