namespace AcidSweep.Formats;

/// <summary>Where a delimited table starts and how it is cut, as a <see cref="LayoutFinder"/> found it.</summary>
/// <param name="Separator">What separates cells. A space stands for any run of spaces.</param>
/// <param name="SkippedLines">The lines before the first row.</param>
/// <param name="Names">The columns' names, which are empty where the header gives none.</param>
internal sealed record TableLayout(char Separator, int SkippedLines, string[] Names)
{
    /// <summary>The number of the header's line, or 0 if there is none.</summary>
    public int HeaderLine { get; init; }

    /// <summary>The header's cells as they are written.</summary>
    public string[] Headers { get; init; } = [];

    /// <summary>Whether the last line that is skipped is a row of units.</summary>
    public bool HasUnits => HeaderLine > 0 && SkippedLines > HeaderLine;
}
