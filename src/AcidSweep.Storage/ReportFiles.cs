namespace AcidSweep.Storage;

/// <summary>Where a result folder keeps its report.</summary>
internal static class ReportFiles
{
    public static string Page(string folder) => Path.Combine(folder, "report.html");

    /// <summary>A figure's path, less its ending.</summary>
    public static string Figure(string folder, int number, string name) =>
        Path.Combine(FiguresFolder(folder), Invariant($"{number:00}-{name}"));

    /// <summary>Deletes the page and its figures, which would be mistaken for those of newer results.</summary>
    public static void Delete(string folder)
    {
        File.Delete(Page(folder));
        if (!Directory.Exists(FiguresFolder(folder)))
        {
            return;
        }

        // A report numbers its figures and gives each a PNG. Any other file here is the user's.
        foreach (string png in Directory.GetFiles(FiguresFolder(folder)).Where(IsNumberedPng))
        {
            File.Delete(Path.ChangeExtension(png, ".svg"));
            File.Delete(png);
        }
    }

    private static string FiguresFolder(string folder) => Path.Combine(folder, "figures");

    private static bool IsNumberedPng(string path)
    {
        bool numbered = Path.GetFileName(path) is [>= '0' and <= '9', >= '0' and <= '9', '-', ..];
        return numbered && Path.GetExtension(path) == ".png";
    }
}
