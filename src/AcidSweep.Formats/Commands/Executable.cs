namespace AcidSweep.Formats;

/// <summary>Finds programs as a shell would, and also beside the study.</summary>
internal static class Executable
{
    private const UnixFileMode ExecuteBits = UnixFileMode.UserExecute | UnixFileMode.OtherExecute;
    private static readonly string[] Extensions = OperatingSystem.IsWindows() ? [".exe", ""] : [""];

    /// <summary>
    /// The path of a program, or null. A bare name is looked for on the PATH and then in the folder, and any other is
    /// taken from the folder.
    /// </summary>
    public static string? Locate(string name, string folder)
    {
        bool isValidName = name.Length > 0 && !name.Contains('\0', StringComparison.Ordinal);
        if (!isValidName || !Directory.Exists(folder))
        {
            return null;
        }

        bool isBareName = Path.GetFileName(name) == name;
        string[] places = isBareName ? [.. SearchPath(), folder] : [folder];
        return places
            .SelectMany(place => Extensions.Select(extension => Path.Combine(folder, place, name + extension)))
            .FirstOrDefault(CanRun);
    }

    public static bool CanRun(string path) =>
        File.Exists(path) && (OperatingSystem.IsWindows() || (File.GetUnixFileMode(path) & ExecuteBits) != 0);

    private static string[] SearchPath() =>
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
}
