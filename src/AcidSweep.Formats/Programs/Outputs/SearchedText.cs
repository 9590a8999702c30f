namespace AcidSweep.Formats;

/// <summary>What some patterns found in a program's standard output, or in one of its files.</summary>
internal sealed class SearchedText
{
    /// <summary>Enough for the last lines, and little enough to store in every failed row.</summary>
    private const int EndLength = 300;

    private readonly Dictionary<Pattern, LastMatch> matches;

    /// <summary>Reads a text to its end.</summary>
    /// <param name="name">What messages call it.</param>
    /// <param name="read">Gives its bytes.</param>
    /// <param name="rules">The outputs that it should have.</param>
    /// <param name="stop">Ends the search.</param>
    public SearchedText(string name, ByteReader read, IEnumerable<OutputRule> rules, CancellationToken stop)
    {
        Name = name;
        var patterns = rules.SelectMany(rule => rule.Patterns).Distinct();
        matches = patterns.ToDictionary(pattern => pattern, pattern => new LastMatch(pattern));
        string lastWindow = "";
        foreach (var window in TextWindows.Of(read))
        {
            foreach (var match in matches.Values)
            {
                stop.ThrowIfCancellationRequested();
                match.Search(window);
            }

            lastWindow = window.Text;
        }

        var text = lastWindow.AsSpan().TrimEnd();
        LastLine = text[(text.LastIndexOf('\n') + 1)..].ToString();
        End = text[^Math.Min(text.Length, EndLength)..].TrimStart().ToString();
    }

    public string Name { get; }

    /// <summary>Its last line that is not blank.</summary>
    public string LastLine { get; }

    /// <summary>Its last few lines, for messages.</summary>
    public string End { get; }

    public LastMatch this[Pattern pattern] => matches[pattern];
}
