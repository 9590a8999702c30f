using System.Text.RegularExpressions;

namespace AcidSweep.Formats;

/// <summary>The last match of a pattern in a text that comes window by window.</summary>
internal sealed class LastMatch(Pattern pattern)
{
    private bool usesFallback;

    /// <summary>Where in the whole text the search goes on.</summary>
    private long position;

    /// <summary>
    /// The first group that took part in it, or all of it if it has none; or null if nothing matched.
    /// </summary>
    public string? Text { get; private set; }

    /// <summary>Where in the whole text it ends.</summary>
    public long End { get; private set; }

    /// <summary>Why the last match cannot be known, as the end of a sentence about the pattern.</summary>
    public string? Trouble { get; private set; }

    public void Search(TextWindow window)
    {
        if (Trouble is not null || (!usesFallback && TrySearch(pattern.Quick, window, Pattern.QuickLimit)))
        {
            return;
        }

        usesFallback = true;
        if (!TrySearch(pattern.Fallback, window, Pattern.FinalLimit))
        {
            Trouble = "took too long, probably by backtracking";
        }
    }

    private static string Captured(Match match) =>
        match.Groups.Count == 1
            ? match.Value
            : match.Groups.Values.Skip(1).FirstOrDefault(group => group.Success)?.Value ?? "";

    private bool TrySearch(Regex regex, TextWindow window, TimeSpan limit)
    {
        try
        {
            return Search(regex, window, limit);
        }
        catch (RegexMatchTimeoutException)
        {
            return false;
        }
    }

    /// <summary>The engine limits each match. The limit here is for many that are slow.</summary>
    private bool Search(Regex regex, TextWindow window, TimeSpan limit)
    {
        long started = TimeProvider.System.GetTimestamp();
        int? lastStart = null;
        int end = (int)(position - window.Offset);
        foreach (var match in regex.EnumerateMatches(window.Text, end))
        {
            if (match.Index >= window.End)
            {
                break;
            }

            if (TimeProvider.System.GetElapsedTime(started) > limit)
            {
                return false;
            }

            lastStart = match.Index;
            end = match.Index + match.Length;
        }

        if (!window.IsLast && end == window.Text.Length)
        {
            Trouble = Invariant($"matches more than {TextWindows.LongestMatch:n0} characters at once");
        }
        else if (lastStart is { } start)
        {
            Text = Captured(regex.Match(window.Text, start));
            End = window.Offset + end;
        }

        position = window.Offset + Math.Max(end, window.End);
        return true;
    }
}
