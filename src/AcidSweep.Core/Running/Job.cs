namespace AcidSweep.Core;

/// <summary>
/// What the engine runs: a plan, and the document from which any other machine can make the same plan.
/// </summary>
internal sealed record Job(StudyPlan Plan, IStudyDocument Source)
{
    /// <summary>On a worker: removes the folder that holds the model's files, if they were sent there.</summary>
    public IDisposable? Scratch { get; init; }

    public StudyShape Shape => Plan.Shape;

    public bool RunsPrograms => Plan.Models.Any(model => model.RunsPrograms);

    public IEnumerable<ModelFile> ModelFiles =>
        Plan.Models.SelectMany(model => model.Files).DistinctBy(file => file.Name);

    public ModelIdentity Identity => ModelIdentity.Of(ModelFiles, Plan.Models);

    public IRangeSolver CreateSolver() => Plan.CreateSolver();
}

/// <summary>How a study stands to the one that a folder was started with.</summary>
internal enum StudyRelation
{
    /// <summary>They differ at most in what has no bearing on a finished row, such as a time limit.</summary>
    Same,

    /// <summary>They would give the same rows at any point that both have.</summary>
    OtherPoints,

    /// <summary>Their models or settings differ.</summary>
    Other,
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

    /// <summary>The one of <see cref="Files"/> that lists its points, if there is one.</summary>
    string? PointsFile { get; }

    /// <summary>The SHA-256 of each of <see cref="Files"/>.</summary>
    Dictionary<string, string> FileHashes();

    /// <summary>Compares it with the text of another study. No data file is looked at.</summary>
    StudyRelation RelationTo(string otherJson);
}

/// <summary>All that a worker is sent of a job.</summary>
/// <param name="Json">The study.</param>
/// <param name="Name">Its file's name.</param>
/// <param name="Folder">Where it lies on the coordinator's machine.</param>
/// <param name="DataFiles">The data files that it names.</param>
/// <param name="ModelFiles">The files of its programs.</param>
internal sealed record SentStudy(
    string Json,
    string Name,
    string Folder,
    Dictionary<string, byte[]> DataFiles,
    IReadOnlyList<ModelFile> ModelFiles
);

/// <summary>Makes a job of a study that was sent here. It reads no data file from this machine's disk.</summary>
/// <exception cref="InputException">The study is not valid here, for example because a model is unknown.</exception>
internal delegate Job JobReader(SentStudy study);
