using System.Runtime.InteropServices;
using System.Text;

namespace AcidSweep.Cli;

/// <summary>The two output streams, and how amounts are worded on them.</summary>
internal static class Terminal
{
    /// <summary>An export writes millions of short cells, which should not each be a system call.</summary>
    private const int OutputBufferChars = 64 << 10;

    /// <summary>SIGPIPE, and SIG_DFL, which gives a signal its default action.</summary>
    private const int BrokenPipeSignal = 13;
    private const nint DefaultAction = 0;

    /// <summary>From this rate on, three digits are shown without any decimals.</summary>
    private const double LeastWholeRate = 100;

    /// <summary>Below this many seconds, hundredths are worth showing.</summary>
    private const double ShortSeconds = 10;
    private const double Minute = 60;
    private const double Hour = 60 * Minute;
    private const double Day = 24 * Hour;
    private const double Year = 365.25 * Day;

    /// <summary>Standard output, for results: buffered, and UTF-8 under any locale.</summary>
    public static StreamWriter Results()
    {
        var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        return new(Console.OpenStandardOutput(), utf8, OutputBufferChars) { NewLine = "\n" };
    }

    /// <summary>
    /// Restores SIGPIPE. The runtime ignores a closed pipe, so that an export into head would go on to the last row.
    /// </summary>
    public static void EndWhenOutputCloses()
    {
        if (!OperatingSystem.IsWindows())
        {
            _ = SetSignalHandler(BrokenPipeSignal, DefaultAction);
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

    public static string Rate(double pointsPerSecond)
    {
        string number = pointsPerSecond >= LeastWholeRate ? $"{pointsPerSecond:n0}" : $"{pointsPerSecond:g3}";
        return number == "1" ? "1 point/s" : $"{number} points/s";
    }

    /// <summary>Enough digits to see a search still gain.</summary>
    public static string Objective(double value) => $"{value:g10}";

    /// <summary>Rounded down to a tenth of a percent, so that only a finished run shows 100.0%.</summary>
    public static string Percent(long done, long total) => $"{Math.Floor(1000.0 * done / total) / 10:f1}%";

    /// <summary>A time in the largest unit of which it has at least two.</summary>
    public static string Duration(double seconds) =>
        seconds switch
        {
            < ShortSeconds => $"{seconds:f2} s",
            < 2 * Minute => $"{seconds:f0} s",
            < 2 * Hour => $"{seconds / Minute:f0} min",
            < 2 * Day => $"{seconds / Hour:f1} h",
            < 2 * Year => $"{seconds / Day:f0} days",
            < double.PositiveInfinity => $"{seconds / Year:n0} years",
            _ => "unknown",
        };

    /// <summary>Lines with their cells aligned. Users' text in them cannot steer the terminal.</summary>
    public static IEnumerable<string> Columns(IEnumerable<string[]> rows, string indent = "  ")
    {
        string[][] table = [.. rows];
        foreach (string[] row in table)
        {
            var padded = row.Select((cell, column) => cell.PadRight(Width(column)));
            yield return Spelling.Printable(indent + string.Join("  ", padded)).TrimEnd();
        }

        int Width(int column) => table.Max(row => row[column].Length);
    }

    [DllImport("libc", EntryPoint = "signal")]
    private static extern nint SetSignalHandler(int signal, nint handler);
}
