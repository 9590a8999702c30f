namespace AcidSweep.Formats;

/// <summary>Where a delimited table starts and how it is cut, as <see cref="LayoutFinder"/> found it.</summary>
/// <param name="Separator">What separates cells. A space stands for any run of spaces.</param>
/// <param name="SkippedLines">The lines before the first row, of which the last is the header if there is one.</param>
/// <param name="Names">The columns' names, which are empty where the header gives none.</param>
internal sealed record TableLayout(char Separator, int SkippedLines, string[] Names);
