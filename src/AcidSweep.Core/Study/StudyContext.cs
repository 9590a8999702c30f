namespace AcidSweep.Core;

/// <summary>What a study is planned with, besides its own values.</summary>
/// <param name="Catalog">What its names may refer to.</param>
/// <param name="Place">Where it came from, for refusals.</param>
/// <param name="Name">Its title if it has none.</param>
/// <param name="Folder">The full path that its relative paths start from.</param>
/// <param name="Clock">Measures its solvers' budgets.</param>
internal sealed record StudyContext(Catalog Catalog, Place Place, string Name, string Folder, TimeProvider Clock)
{
    /// <summary>
    /// Where the study lies on the machine that it came from. On a worker that may be another folder.
    /// </summary>
    public string HomeFolder { get; init; } = Folder;

    /// <summary>Where a program runs if its folder is to be kept. That serves one point only.</summary>
    public string? FolderToKeep { get; init; }

    /// <summary>What has been found wrong with the study. No plan is made unless this is empty at the end.</summary>
    public Mistakes Mistakes { get; init; } = new();

    /// <summary>For a study that was built from typed values in this process.</summary>
    public static StudyContext ForTypedStudy(Catalog catalog) =>
        new(catalog, new KeyPath(), "study", Environment.CurrentDirectory, TimeProvider.System);
}
