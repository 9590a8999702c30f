using System.IO.Compression;
using System.Text.RegularExpressions;

namespace AcidSweep.Formats;

/// <summary>
/// The workbook reader gives nothing for a formula that failed or was never calculated, so that its row would pass for
/// a blank one. This turns those cells into text first.
/// </summary>
internal static partial class FailedCells
{
    /// <summary>A copy of a workbook in which they are text such as #DIV/0!.</summary>
    public static MemoryStream AsText(UserFile file)
    {
        var copy = new MemoryStream();
        copy.Write(file.Bytes);
        using (var archive = new ZipArchive(copy, ZipArchiveMode.Update, leaveOpen: true))
        {
            // A compressed file can hold a thousand times its size.
            if (archive.Entries.Sum(entry => (double)entry.Length) > Limits.DataBytes / sizeof(char))
            {
                throw new InputException($"{file.Name}: the workbook is too large; save its table as CSV or Parquet");
            }

            foreach (
                var sheet in archive.Entries.Where(entry =>
                    entry.FullName.Contains("worksheets/", StringComparison.Ordinal)
                )
            )
            {
                Rewrite(sheet);
            }
        }

        copy.Position = 0;
        return copy;
    }

    private static void Rewrite(ZipArchiveEntry sheet)
    {
        using var stream = sheet.Open();
        using var reader = new StreamReader(stream, leaveOpen: true);
        string xml = TypeOfError().Replace(reader.ReadToEnd(), "${start}t='str'");
        xml = Uncalculated().Replace(xml, "<c r=${place} t='str'><v>#UNCALCULATED!</v></c>");
        stream.SetLength(0);
        using var writer = new StreamWriter(stream, leaveOpen: true);
        writer.Write(xml);
    }

    [GeneratedRegex("""(?<start><(\w+:)?c\s[^<>]{0,200}?)\bt=["']e["']""")]
    private static partial Regex TypeOfError();

    [GeneratedRegex(
        """<c r=(?<place>["']\w+["'])( s=["']\d+["'])?( t=["']n["'])?>"""
            + """<f(\s[^<>]*)?(/>|>[^<]*</f>)(<v ?/>|<v></v>)?</c>"""
    )]
    private static partial Regex Uncalculated();
}
