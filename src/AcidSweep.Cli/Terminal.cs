using System.Text;

namespace AcidSweep.Cli;

/// <summary>The two output streams, and how amounts are worded on them.</summary>
internal static class Terminal
{
    /// <summary>Standard output, for results: buffered, and UTF-8 under any locale.</summary>
    public static StreamWriter Results() =>
        new(Console.OpenStandardOutput(), new UTF8Encoding(false), 1 << 16) { NewLine = "\n" };

    /// <summary>The runtime ignores a closed pipe, so that an export into head would go on to the last row. This restores SIGPIPE.</summary>
    public static void EndWhenOutputCloses()
    {
        if (!OperatingSystem.IsWindows())
        {
            _ = SetSignalHandler(13, 0);
        }
    }

    /// <summary>A message on standard error. Users' text in it cannot steer the terminal.</summary>
    public static void Say(string message)
    {
        try
        {
            Console.Error.WriteLine(Spelling.Printable(message));
        }
        catch (IOException)
        {
            // A log on a full disk must not hide the exit code.
        }
    }

    public static string Rate(double perSecond) =>
        perSecond >= 100 ? $"{perSecond:n0} points/s" : $"{perSecond:g3} points/s";

    public static string Count(long count, string noun) => $"{count:n0} {noun}{(count == 1 ? "" : "s")}";

    public static string Duration(double seconds) =>
        seconds switch
        {
            < 10 => $"{seconds:f2} s",
            < 120 => $"{seconds:f0} s",
            < 7200 => $"{seconds / 60:f0} min",
            < 172_800 => $"{seconds / 3600:f1} h",
            < 6.3e7 => $"{seconds / 86_400:f0} days",
            _ => double.IsFinite(seconds) ? $"{seconds / 3.156e7:n0} years" : "unknown",
        };

    /// <summary>Lines with their cells aligned.</summary>
    public static IEnumerable<string> Columns(IEnumerable<string[]> rows, string indent = "  ")
    {
        string[][] all = [.. rows];
        return all.Select(row =>
            Spelling
                .Printable(
                    indent
                        + string.Join("  ", row.Select((cell, i) => cell.PadRight(all.Max(other => other[i].Length))))
                )
                .TrimEnd()
        );
    }

    [System.Runtime.InteropServices.DllImport("libc", EntryPoint = "signal")]
    private static extern nint SetSignalHandler(int signal, nint handler);
}
