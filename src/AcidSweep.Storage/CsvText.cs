using System.Buffers;
using System.Text;

namespace AcidSweep.Storage;

/// <summary>
/// Text as a cell of a CSV file. A leading apostrophe keeps a spreadsheet from taking text for a formula. A spreadsheet
/// may split a line at separators of its own choosing, so what follows one of those is guarded in the same way.
/// </summary>
internal static class CsvText
{
    /// <summary>The signs that start a formula, each also in its full-width form.</summary>
    private const string FormulaSigns = "=+-@＝＋－＠";

    /// <summary>What a spreadsheet may split at even within quotes, when it does not expect commas.</summary>
    private const string OtherSeparators = ";\t\r\n";

    private static readonly SearchValues<char> Separators = SearchValues.Create("," + OtherSeparators);
    private static readonly SearchValues<char> Special = SearchValues.Create(FormulaSigns + OtherSeparators + ",\"");

    public static string Escape(string text)
    {
        if (!text.AsSpan().ContainsAny(Special))
        {
            return text;
        }

        string escaped = GuardFormulasAndDoubleQuotes(text);
        bool needsQuotes = escaped.Length != text.Length || text.AsSpan().ContainsAny(Separators);
        return needsQuotes ? $"\"{escaped}\"" : text;
    }

    private static string GuardFormulasAndDoubleQuotes(string text)
    {
        var escaped = new StringBuilder();
        bool mayStartCell = true;
        foreach (char character in text)
        {
            bool startsFormula = mayStartCell && FormulaSigns.Contains(character);
            bool isLeadingControl = escaped.Length == 0 && character is '\t' or '\r';
            if (startsFormula || isLeadingControl)
            {
                escaped.Append('\'');
            }

            if (character == '"')
            {
                escaped.Append('"');
            }

            escaped.Append(character);

            // A spreadsheet skips spaces and quotes before it looks for a formula.
            bool isSkipped = character is ' ' or '"';
            mayStartCell = OtherSeparators.Contains(character) || (mayStartCell && isSkipped);
        }

        return escaped.ToString();
    }
}
