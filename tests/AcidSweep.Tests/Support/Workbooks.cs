using System.IO.Compression;
using System.Security;

namespace AcidSweep.Tests;

/// <summary>Writes the least that makes an .xlsx file.</summary>
internal static class Workbooks
{
    private const string Spreadsheet = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    /// <summary>A cell is a number, a text, a flag, a date, null, an error such as "#N/A", or a bare formula.</summary>
    public static byte[] Of(params (string Name, object[][] Rows)[] sheets)
    {
        var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            var listed = sheets.Select((sheet, i) => $"<sheet name='{sheet.Name}' sheetId='{i + 1}' r:id='s{i}'/>");
            var links = sheets.Select(
                (_, i) => $"<Relationship Id='s{i}' Type='{Office}/worksheet' Target='worksheets/s{i}.xml'/>"
            );
            Add(
                "xl/workbook.xml",
                $"<workbook xmlns='{Spreadsheet}' xmlns:r='{Office}'>"
                    + $"<sheets>{string.Concat(listed)}</sheets></workbook>"
            );
            Add(
                "xl/_rels/workbook.xml.rels",
                $"<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                    + $"{string.Concat(links)}</Relationships>"
            );
            Add(
                "xl/styles.xml",
                $"<styleSheet xmlns='{Spreadsheet}'>"
                    + "<cellXfs><xf numFmtId='0'/><xf numFmtId='22' applyNumberFormat='1'/></cellXfs></styleSheet>"
            );
            foreach (var (i, sheet) in sheets.Index())
            {
                var rows = sheet.Rows.Select((cells, row) => Row(cells, row + 1));
                Add(
                    $"xl/worksheets/s{i}.xml",
                    $"<worksheet xmlns='{Spreadsheet}'><sheetData>{string.Concat(rows)}</sheetData></worksheet>"
                );
            }

            void Add(string name, string xml)
            {
                using var writer = new StreamWriter(archive.CreateEntry(name).Open());
                writer.Write(xml);
            }
        }

        return bytes.ToArray();
    }

    private static string Row(object[] values, int number)
    {
        var cells = values.Select((value, column) => Cell(value, $"{(char)('A' + column)}{number}"));
        return $"<row r='{number}'>{string.Concat(cells)}</row>";
    }

    private static string Cell(object value, string place) =>
        value switch
        {
            null => "",
            string formula when formula.StartsWith('=') => $"<c r='{place}'><f>{formula[1..]}</f><v/></c>",
            string error when error.StartsWith('#') => $"<c r='{place}' t='e'><v>{error}</v></c>",
            string text => $"<c r='{place}' t='inlineStr'><is><t>{SecurityElement.Escape(text)}</t></is></c>",
            bool flag => $"<c r='{place}' t='b'><v>{(flag ? 1 : 0)}</v></c>",
            DateTime moment => $"<c r='{place}' s='1'><v>{moment.ToOADate()}</v></c>",
            _ => $"<c r='{place}'><v>{value}</v></c>",
        };
}
