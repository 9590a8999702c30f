namespace AcidSweep.Core;

/// <summary>Words for messages about names that users typed.</summary>
internal static class Spelling
{
    /// <summary>Says that a name is unknown, and offers the nearest valid one.</summary>
    public static string Unknown(string what, string name, IEnumerable<string> valid)
    {
        string[] names = [.. valid];
        string head = $"unknown {what} '{Shorten(name)}'";
        if (Nearest(name, names) is not { } nearest)
        {
            return head;
        }

        return Distance(name, nearest) <= Math.Max(2, name.Length / 3)
            ? $"{head}; did you mean '{nearest}'?"
            : $"{head}; the nearest is '{nearest}', of {string.Join(", ", names.Take(30))}";
    }

    public static string? Nearest(string name, IEnumerable<string> valid) =>
        valid.MinBy(candidate => Distance(name, candidate));

    /// <summary>Edits between two names, ignoring case; swapping neighbours counts as one.</summary>
    public static int Distance(string a, string b)
    {
        (a, b) = (Shorten(a).ToUpperInvariant(), Shorten(b).ToUpperInvariant());
        var edits = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                edits[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(
                            Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1,
                            edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)
                        );
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    edits[i, j] = Math.Min(edits[i, j], edits[i - 2, j - 2] + 1);
                }
            }
        }

        return edits[a.Length, b.Length];
    }

    public static string Shorten(string text, int length = 80) =>
        text.Length <= length ? text : text[..(length - (char.IsHighSurrogate(text[length - 2]) ? 2 : 1))] + "…";

    /// <summary>Text that cannot steer a terminal.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) && c != '\n' ? ' ' : c));
}
