using System.Text;
using System.Text.RegularExpressions;

namespace AcidSweep.Formats;

/// <summary>
/// Judges text that was read as Windows-1252 only because it is no UTF-8. Any bytes can be read so, but those of
/// another legacy encoding seldom make words of a Western European language.
/// </summary>
internal static partial class WesternText
{
    /// <summary>
    /// The letters beyond ASCII of German, French, Spanish and Catalan, Portuguese, Italian, the Scandinavian languages
    /// and Finnish, Dutch, and Icelandic.
    /// </summary>
    private static readonly string[] Alphabets =
    [
        "ÄÖÜßÉ",
        "ÀÂÆÇÉÈÊËÎÏÔŒÙÛÜ",
        "ÁÉÍÓÚÜÑÀÈÒÏÇªº",
        "ÁÂÃÀÇÉÊÍÓÔÕÚªº",
        "ÀÈÉÌÒÙ",
        "ÆØÅÄÖÉ",
        "ÉËÏÖÜÈ",
        "ÁÐÉÍÓÚÝÞÆÖ",
    ];

    public static bool IsBeyondAscii(string? text) => text is not null && !Ascii.IsValid(text);

    /// <summary>Refuses text that is plainly garbled. Other text may be too, so the first is shown in a note.</summary>
    public static void Check(IEnumerable<(string? Text, string Place)> texts, string remedy, Action<string> note)
    {
        string? example = null;
        foreach (var (text, place) in texts.Where(cell => IsBeyondAscii(cell.Text)))
        {
            string reading =
                $"{place}: the file is not UTF-8, and as Windows-1252 it reads '{Spelling.Shorten(text!)}'";
            if (!IsPlausible(text!))
            {
                throw new InputException($"{reading}, which looks like another encoding; {remedy}");
            }

            example ??= reading;
        }

        if (example is not null)
        {
            note($"{example}; if that is wrong, {remedy}");
        }
    }

    private static bool IsPlausible(string text) =>
        !SignOfGarbling().IsMatch(text) && Word().Matches(text).All(word => IsInOneAlphabet(word.Value));

    private static bool IsInOneAlphabet(string word)
    {
        // The micro sign begins units in any language.
        string letters = string.Concat(word.Where(letter => !char.IsAscii(letter) && letter != 'µ')).ToUpperInvariant();
        return Array.Exists(Alphabets, alphabet => letters.All(alphabet.Contains));
    }

    [GeneratedRegex(@"\p{L}+")]
    private static partial Regex Word();

    /// <summary>
    /// A code without a character, three accented letters or four other signs in a row, an accented capital after a
    /// small letter, a symbol within a word, or one before it that begins none.
    /// </summary>
    [GeneratedRegex(
        @"[\x80-\x9F]|[\p{L}-[A-Za-z]]{3}|[^\x00-\x7F]{4}|\p{Ll}[\p{Lu}-[A-Z]]"
            + @"|\p{L}[^\x00-\x7F\p{L}’´–—·×°…\u00A0\u00AD]+\p{L}|[£¥¤¦¨¬¯¸¶†‡ˆ˜‰]\p{L}|\p{L}[‚„£¥¤¦¨¬¯¸¶ˆ˜]"
    )]
    private static partial Regex SignOfGarbling();
}
