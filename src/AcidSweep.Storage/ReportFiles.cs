namespace AcidSweep.Storage;

/// <summary>Where a result folder keeps its report.</summary>
internal static class ReportFiles
{
    public static string Page(string folder) => Path.Combine(folder, "report.html");

    /// <summary>A figure's path, less its ending.</summary>
    public static string Figure(string folder, int number, string name) =>
        Path.Combine(folder, "figures", Invariant($"{number:00}-{name}"));

    /// <summary>Deletes the page and its figures, which would be mistaken for those of newer results.</summary>
    public static void Delete(string folder)
    {
        File.Delete(Page(folder));
        string figures = Path.GetDirectoryName(Figure(folder, 0, ""))!;
        foreach (string file in Directory.Exists(figures) ? Directory.GetFiles(figures) : [])
        {
            if (
                Path.GetFileName(file) is [>= '0' and <= '9', >= '0' and <= '9', '-', ..]
                && Path.GetExtension(file) is ".svg" or ".png"
                && File.Exists(Path.ChangeExtension(file, ".png"))
            )
            {
                File.Delete(Path.ChangeExtension(file, ".svg"));
                File.Delete(Path.ChangeExtension(file, ".png"));
            }
        }
    }
}
