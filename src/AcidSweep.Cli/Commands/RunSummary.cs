using AcidSweep.Engine;
using AcidSweep.Storage;

namespace AcidSweep.Cli;

/// <summary>What the user is told when a run has ended.</summary>
internal static class RunSummary
{
    /// <summary>Few enough to leave the rest of the summary in sight. The status command lists more.</summary>
    private const int MaxCauses = 5;

    /// <summary>Prints the summary, and returns the exit code.</summary>
    public static int Print(RunSnapshot end, string folder)
    {
        if (!end.Finished)
        {
            string stored = Plural.ShareIs(end.Done, end.Total, "point");
            Terminal.Say($"Interrupted: {stored} stored in {folder}. The same command resumes the run.");
            return ExitCode.Interrupted;
        }

        string verdict = end.Failed == 0 ? "all ok" : $"{end.Failed:n0} not ok";
        Terminal.Say($"Finished {Plural.Of(end.Total, "point")} ({Timing(end.Session)}): {verdict}.");
        if (end.Failed > 0)
        {
            Terminal.Say(string.Join('\n', StatusCommand.CauseLines(new StoredRun(folder), MaxCauses)));
        }

        Terminal.Say(NextSteps(folder));
        return end.Failed == 0 ? ExitCode.Ok : ExitCode.SomeRowsNotOk;
    }

    private static string Timing(Session session)
    {
        if (session.Points == 0)
        {
            return "nothing was left to do";
        }

        string rate = Terminal.Rate(session.Points / session.Seconds);
        return $"{session.Points:n0} in {Terminal.Duration(session.Seconds)}, {rate}";
    }

    private static string NextSteps(string folder)
    {
        var (duckDb, pandas) = StoredRun.LoadingCode(folder);
        string argument = QuoteForShell(folder);
        return $"""
            The results are in {folder}
              pandas:   {pandas}
              DuckDB:   {duckDb}
              as CSV:   acidsweep export {argument}
              figures:  acidsweep report {argument}
            """;
    }

    private static string QuoteForShell(string path)
    {
        bool isPlain = path.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '/' or '.' or '-' or '_');
        if (isPlain)
        {
            return path;
        }

        // Nothing can be escaped within single quotes, so they are closed around a quote.
        return "'" + path.Replace("'", @"'\''", StringComparison.Ordinal) + "'";
    }
}
