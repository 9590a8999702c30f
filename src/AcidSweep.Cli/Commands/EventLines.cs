using AcidSweep.Storage;

namespace AcidSweep.Cli;

/// <summary>What the status command shows of a run's log.</summary>
internal static class EventLines
{
    /// <summary>About what fits on a screen with the rest.</summary>
    private const int MaxEntries = 12;
    private const int MaxCauseLength = 300;

    public static IEnumerable<string> Of(StoredRun run)
    {
        var entries = RunLog.Read(run.Folder);
        if (entries.Count == 0)
        {
            return [];
        }

        // Hundreds of nodes may join, and must not push out the one that was lost.
        var chosen = entries.Count <= MaxEntries ? entries : entries.Where(entry => entry.Event != EventKind.Join);
        var cells = chosen.TakeLast(MaxEntries).Select(CellsOf);
        bool endedWithoutWord = !run.Live && entries[^1].Event != EventKind.Stop;
        string[] last = endedWithoutWord ? [$"  After that, {RunLog.EndedWithoutWord}."] : [];
        return [Heading(entries), .. Terminal.Columns(cells), .. last];
    }

    private static string Heading(List<RunEvent> entries)
    {
        var counts = entries.CountBy(entry => entry.Event).OrderBy(count => count.Key);
        string all = string.Join(", ", counts.Select(count => $"{NameOf(count.Key)} {count.Value:n0}"));
        return $"The end of {RunLog.FileName}, in UTC (in all: {all}):";
    }

    private static string NameOf(EventKind kind) => kind.ToString().ToLowerInvariant();

    private static string[] CellsOf(RunEvent entry)
    {
        string cause = Spelling.Shorten(entry.Cause.ReplaceLineEndings(" | "), MaxCauseLength);
        return
        [
            $"{entry.Time.UtcDateTime:yyyy-MM-dd HH:mm:ss}",
            NameOf(entry.Event),
            entry.Node,
            PointsOf(entry) + cause,
        ];
    }

    private static string PointsOf(RunEvent entry) =>
        entry switch
        {
            { FirstIndex: { } index, Points: 1 } => $"index {index}: ",
            { FirstIndex: { } first, Points: { } count } => $"indices {first} to {first + count - 1}: ",
            { Points: { } count } => $"{Plural.Of(count, "point")}: ",
            _ => "",
        };
}
