using AcidSweep.Storage;

namespace AcidSweep.Cli;

/// <summary>What the status command shows of a run's log.</summary>
internal static class EventLines
{
    /// <summary>About what fits on a screen with the rest.</summary>
    private const int MaxEvents = 12;
    private const int MaxCauseLength = 300;

    public static IEnumerable<string> Of(StoredRun run)
    {
        var events = RunLog.Read(run.Folder);
        if (events.Count == 0)
        {
            return [];
        }

        // Hundreds of nodes may join, and must not push out the one that was lost.
        var chosen = events.Count <= MaxEvents ? events : events.Where(entry => entry.Event != EventKind.Join);
        var cells = chosen.TakeLast(MaxEvents).Select(CellsOf);
        bool endedWithoutWord = !run.Live && events[^1].Event != EventKind.Stop;
        string[] last = endedWithoutWord ? [$"  After that, {RunLog.EndedWithoutWord}."] : [];
        return [Heading(events), .. Terminal.Columns(cells), .. last];
    }

    private static string Heading(List<RunEvent> events)
    {
        var counts = events.CountBy(entry => entry.Event).OrderBy(count => count.Key);
        string all = string.Join(", ", counts.Select(count => $"{NameOf(count.Key)} {count.Value:n0}"));
        return $"The latest events, in UTC ({RunLog.FileName} has all: {all}):";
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
