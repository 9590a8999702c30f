namespace AcidSweep.Core;

/// <summary>Words for messages about names that users typed.</summary>
internal static class Spelling
{
    /// <summary>About a line of a terminal, so that what a message quotes does not bury it.</summary>
    private const int QuotedLength = 80;

    /// <summary>So many edits are taken for a slip of the hand in a name of any length.</summary>
    private const int EditsInAnyTypo = 2;

    /// <summary>A longer name has room for more slips: one in so many characters.</summary>
    private const int CharactersPerEdit = 3;

    /// <summary>A longer list of valid names would not be read.</summary>
    private const int MostNamesListed = 30;

    /// <summary>Says that a name is unknown, and offers the nearest valid one.</summary>
    public static string Unknown(string what, string name, IEnumerable<string> valid)
    {
        string[] names = [.. valid];
        string complaint = $"unknown {what} '{Shorten(name)}'";
        if (Nearest(name, names) is not { } nearest)
        {
            return complaint;
        }

        return IsSlipFor(name, nearest)
            ? $"{complaint}; did you mean '{nearest}'?"
            : $"{complaint}; the nearest is '{nearest}', of {string.Join(", ", names.Take(MostNamesListed))}";
    }

    /// <summary>The valid name that <see cref="Unknown"/> would ask "did you mean" about, if any.</summary>
    public static string? Meant(string name, IEnumerable<string> valid) =>
        Nearest(name, valid) is { } nearest && IsSlipFor(name, nearest) ? nearest : null;

    /// <summary>The first valid name with the least <see cref="Distance"/>, or null if none is valid.</summary>
    public static string? Nearest(string name, IEnumerable<string> valid) =>
        valid.MinBy(candidate => Distance(name, candidate));

    /// <summary>
    /// The edits between two names, ignoring case. It is Levenshtein's distance with a swap of neighbours as one edit,
    /// known as optimal string alignment. Its cost is quadratic, so long names are shortened first.
    /// </summary>
    public static int Distance(string a, string b)
    {
        a = Shorten(a).ToUpperInvariant();
        b = Shorten(b).ToUpperInvariant();

        // edits[i, j] is the distance between the first i characters of a and the first j of b.
        var edits = new int[a.Length + 1, b.Length + 1];
        for (int j = 0; j <= b.Length; j++)
        {
            edits[0, j] = j;
        }

        for (int i = 1; i <= a.Length; i++)
        {
            edits[i, 0] = i;
            for (int j = 1; j <= b.Length; j++)
            {
                int byDeletionOrInsertion = Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1;
                int bySubstitution = edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                edits[i, j] = Math.Min(byDeletionOrInsertion, bySubstitution);

                bool endsSwapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if (endsSwapped)
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[a.Length, b.Length];
    }

    /// <summary>The text, or as much of it as fits before an ellipsis. No surrogate pair is cut in two.</summary>
    public static string Shorten(string text, int length = QuotedLength)
    {
        if (text.Length <= length)
        {
            return text;
        }

        int kept = length - 1;
        if (char.IsHighSurrogate(text[kept - 1]))
        {
            kept--;
        }

        return text[..kept] + "…";
    }

    /// <summary>Words as a line that a shell reads back as those words.</summary>
    public static string ForShell(params IEnumerable<string> words) => string.Join(' ', words.Select(QuoteForShell));

    /// <summary>Text that cannot steer a terminal.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) && c != '\n' ? ' ' : c));

    private static string QuoteForShell(string word)
    {
        bool isPlain =
            word.Length > 0 && word.All(letter => char.IsAsciiLetterOrDigit(letter) || "/.-_=+:".Contains(letter));

        // Nothing can be escaped within single quotes, so they are closed around a quote.
        return isPlain ? word : "'" + word.Replace("'", @"'\''", StringComparison.Ordinal) + "'";
    }

    private static bool IsSlipFor(string name, string valid) =>
        Distance(name, valid) <= Math.Max(EditsInAnyTypo, name.Length / CharactersPerEdit);
}
