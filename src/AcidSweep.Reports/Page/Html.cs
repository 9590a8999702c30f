using System.Net;
using System.Text;

namespace AcidSweep.Reports;

/// <summary>Pieces of HTML. All text passes through <see cref="Text"/>, so that users' text stays text.</summary>
internal static class Html
{
    private const int LongestCell = 1_000;

    public static string Text(string text) => WebUtility.HtmlEncode(Spelling.Printable(text));

    public static string Heading(string text) => $"<h2>{Text(text)}</h2>";

    public static string Table(IEnumerable<string> header, IEnumerable<IEnumerable<string>> rows)
    {
        var html = new StringBuilder("<div class=\"scroll\"><table>");
        html.Append(Row("th", header));
        html.AppendJoin("", rows.Select(row => Row("td", row)));
        return html.Append("</table></div>").ToString();
    }

    private static string Row(string tag, IEnumerable<string> cells)
    {
        var tagged = cells.Select(cell => $"<{tag}>{Text(Spelling.Shorten(cell, LongestCell))}</{tag}>");
        return $"\n<tr>{string.Concat(tagged)}</tr>";
    }
}
