using System.Text;

namespace AcidSweep.Tests;

public class TableFileTests : Scratch
{
    private const string Study = "{'model': 'telegraph', 'design': {'type': 'table', 'file': 'p.csv'}}";
    private const string Clean = "k_on,k_off\n0.5,1234\n2,0.125\n";

    [Theory]
    [InlineData(Clean)]
    [InlineData("k_on,k_off\r\n0.5,1234\r\n2,0.125")]
    [InlineData("k_on,k_off\r0.5,1234\r2,0.125\r")]
    [InlineData("k_on\tk_off\n0,5\t1234\n2\t0,125\n")]
    [InlineData("k_on;k_off\n0,5;1.234\n2;1,25E-1\n")]
    [InlineData("sep=;\nk_on;k_off;\n0.5;1 234;\n2;0.125;\n")]
    [InlineData("\"k_on\",\"k_off\"\n\"0.5\",\"1,234\"\n\"2\",\"0.125\"\n")]
    [InlineData("k_on,k_off\n\"0,5\",1234\n2,\"0,125\"\n")]
    [InlineData(" K On , K_OFF \n 0.5 , 1234 \n+2,.125\n")]
    [InlineData("\nk_on,k_off\n\n0.5,1234\n,\n2,0.125\n\n,\n")]
    [InlineData("Rates of 3 May, 2024\n# a 5\" note, here\nk_on,k_off\n0.5,1234\n# aside\n2,0.125\n")]
    [InlineData("k_on,k_off\n1/s,[per frame]\n0.5,1234\n2,0.125\n")]
    [InlineData("k_on (1/s);K off / Hz\n0,5;1234\n2;0,125\n")]
    [InlineData("k_on [Hz]  k_off [Hz]\n0.5  1234\n2  0.125\n")]
    [InlineData("# k_on k_off\n5.0e-01   1.234e+03\n  2.0e+00 1.25e-01\n")]
    [InlineData(",k_on,k_off\n0,0.5,1234\n1,2,0.125\n")]
    [InlineData("\"\",\"k_on\",\"k_off\"\n\"1\",0.5,1234\n\"2\",2,0.125\n")]
    [InlineData("\"k_on\" \"k_off\"\n\"1\" 0.5 1234\n\"2\" 2 0.125\n")]
    [InlineData("k_on\tk_off\na\t0.5\t1234\nb\t2\t0.125\n")]
    public void A_table_as_people_save_it_gives_the_clean_result(string text)
    {
        var rows = Solve(Study, TextFile("p.csv", text));
        Assert.Equal([(0.5, 1234), (2, 0.125)], rows.Select(row => (row["k_on"], row["k_off"])));
        Assert.Equal(Printed(Solve(Study, TextFile("p.csv", Clean))), Printed(rows));
    }

    [Theory]
    [InlineData(65001, true)]
    [InlineData(1200, true)]
    [InlineData(1200, false)]
    [InlineData(1201, true)]
    [InlineData(1252, false)]
    public void Text_is_carried_into_the_results_from_any_encoding(int codePage, bool marked)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        byte[] bytes =
        [
            .. marked ? encoding.GetPreamble() : [],
            .. encoding.GetBytes("k_on,k_off,note,id\n1,2,\"€5, \"\"Müller\"\"\r\nagain\",007\n1,2,,8\n"),
        ];
        var rows = Solve(Study, ("p.csv", bytes));
        Assert.Equal(["€5, \"Müller\"\nagain", null], rows.Select(row => row.Ok().Text("note")));
        Assert.Equal(["007", "8"], rows.Select(row => row.Text("id")));
    }

    [Theory]
    [InlineData("k_on;k_off\n1;2\n3;1,234\n", "line 3, column 2 ('k_off'): '1,234' is ambiguous")]
    [InlineData("k_on;k_off\n1.234;2\n", "line 2, column 1 ('k_on'): '1.234' is ambiguous")]
    [InlineData("k_on;k_off\n1,5;2\n3;0.5\n", "line 3, column 2 ('k_off'): '0.5' has another decimal mark")]
    [InlineData("k_on,k_off\n1,2\n\n3,\n", "line 4, column 2 ('k_off'): the cell is empty")]
    [InlineData("k_on,k_off\n1,2\nNA,2\n", "line 3, column 1 ('k_on'): 'NA' is not a finite number")]
    [InlineData("k_on,k_off\nfast,1/s\n1,2\n", "line 2, column 1")]
    [InlineData("k_on,k_off\nN/A,N/A\n1,2\n", "line 2, column 1")]
    [InlineData("k_on,k_off\n1,2\n1,234,5\n", "line 3, column 3: the row has more cells")]
    [InlineData("k_on,k_off\n1,234,5\n2,345,6\n", "line 2, column 3: the row has more cells")]
    [InlineData("k_on,k_off\n1,2\n3\n", "line 3, column 2 ('k_off'): the row has fewer cells")]
    [InlineData("k_on,k_off,note\n1,2,5\" disk\n3,4,3\" disk\n", "line 2, column 3 ('note'): a quote is left open")]
    [InlineData("k_on,k_off,drak\n1,2,3\n", "did you mean 'dark'?")]
    [InlineData("k_on,K_ON,k_off\n1,2,3\n", "twice")]
    [InlineData("name,k_on,k_off\na,1,2\nb,3,4\nTotal,4,6\n", "line 4: the last row looks like a spreadsheet's total")]
    [InlineData("1,2\n3,4\n", "no header")]
    [InlineData("k_on,k_off\n", "no rows")]
    public void What_is_doubtful_is_refused_with_its_place(string text, string message) =>
        Assert.Contains(message, Refusal(Study, TextFile("p.csv", text)));

    [Fact]
    public void A_unit_in_a_header_gives_way_to_a_header_without_one()
    {
        var job = Parse(Study, TextFile("p.csv", "k_on,k_off,dark (1/s),k_on (old)\n0.1,0.2,0.5,7\n"));
        var row = Solve(job).Single().Ok();
        Near(0.09051, row.Rate, 1e-5);
        Assert.Equal(7, row["k_on (old)"]);
        Assert.Contains(job.Plan.Notes, note => note.Contains("'dark (1/s)'; no number is converted"));
    }

    [Theory]
    [InlineData("1E3", "2E3", true)]
    [InlineData("007", "8", true)]
    [InlineData("1.10", "1.1", true)]
    [InlineData("1.0", "2.5", false)]
    [InlineData("1e-05", "1.500000e+02", false)]
    public void Labels_stay_text_and_numbers_stay_numbers(string first, string second, bool areLabels)
    {
        var rows = Solve(Study, TextFile("p.csv", $"k_on,k_off,label\n1,2,{first}\n1,2,{second}\n"));
        Assert.Equal(areLabels ? first : double.Parse(first, provider: null), rows[0].Cells["label"]);
    }

    [Fact]
    public void A_workbook_gives_the_clean_result_and_keeps_its_text()
    {
        object[][] cells =
        [
            ["Rates"],
            [],
            ["K on (1/s)", "k_off", "label", "note"],
            [null, "Hz"],
            [0.5, 1234, "1E3", "a\t\"b\""],
            ["2", 0.125, "1.10"],
        ];
        var rows = Solve(Study, ("p.csv", Workbooks.Of(("Points", cells))));
        Assert.Equal(Solve(Study, TextFile("p.csv", Clean)).Select(row => row.Rate), rows.Select(row => row.Rate));
        Assert.Equal([("1E3", "a\t\"b\""), ("1.10", null)], rows.Select(row => (row.Text("label"), row.Text("note"))));

        cells[^1][0] = "1,234";
        Assert.Contains(
            "sheet 'Points', row 6, column 1 ('k_on'): '1,234' is stored as text",
            Refusal(Study, ("p.csv", Workbooks.Of(("Points", cells))))
        );
    }

    [Theory]
    [InlineData("windows-1250", "Łódź")]
    [InlineData("windows-1250", "Dvořák")]
    [InlineData("windows-1251", "Москва")]
    [InlineData("iso-8859-7", "Αθήνα")]
    [InlineData("windows-1254", "Eskişehir ılık çağ")]
    [InlineData("shift_jis", "東京")]
    [InlineData("gbk", "北京")]
    [InlineData("macintosh", "Müller")]
    [InlineData("cp850", "Müller")]
    public void Another_legacy_encoding_is_refused_until_it_is_named(string encoding, string label)
    {
        var coding = CodePagesEncodingProvider.Instance.GetEncoding(encoding);
        var file = ("p.csv", coding.GetBytes($"k_on,k_off,place\n1,2,{label}\n"));
        Assert.Contains("line 2: the file is not UTF-8", Refusal(Study, file));
        Assert.Equal(
            label,
            Solve(Study.Replace("'file'", $"'encoding': '{encoding}', 'file'"), file).Single().Text("place")
        );
    }

    [Theory]
    [InlineData("Größe 5 µm, 20 °C – „gut“")]
    [InlineData("créée à l’été, ±3 m²")]
    [InlineData("São João, £5")]
    public void Western_text_is_read_with_a_note(string label)
    {
        var job = Parse(
            Study,
            ("p.csv", CodePagesEncodingProvider.Instance.GetEncoding(1252).GetBytes($"k_on;k_off;note\n1;2;{label}\n"))
        );
        Assert.Equal(label, Solve(job).Single().Text("note"));
        Assert.Contains(job.Plan.Notes, note => note.Contains("as Windows-1252"));
    }

    [Fact]
    public void A_study_from_a_word_processor_or_in_a_legacy_encoding_is_told_so()
    {
        Assert.Contains(
            "line 2, column 1: not valid JSON: the line has curly quotes",
            Refusal("{\n“model”: “telegraph”}")
        );
        Assert.Contains("rich text", Refusal(@"{\rtf1\ansi"));

        string study = StudyOf("telegraph", "k_on=1 k_off=1", "'title': 'Москва'").Replace('\'', '"');
        File.WriteAllText(PathOf("study.json"), study, Encoding.Unicode);
        Assert.Equal("Москва", StudyLoader.BuiltIn.Load(PathOf("study.json")).Shape.Title);
        File.WriteAllText(PathOf("study.json"), study, CodePagesEncodingProvider.Instance.GetEncoding(1251));
        Start("run study.json").Exits(2).Says("looks like another encoding; save it as UTF-8");
    }

    [Fact]
    public void A_Parquet_table_from_another_writer_is_read()
    {
        const string Table = "SELECT * FROM (VALUES (0.5, 1234, 'a'), (2, 7, NULL)) t(k_on, \"K_off\", note)";
        Query($"COPY ({Table}) TO '{PathOf("p.parquet")}'");
        var rows = Solve(Study, ("p.csv", File.ReadAllBytes(PathOf("p.parquet"))));
        Assert.Equal(
            [(0.5, 1234, "a"), (2, 7, null)],
            rows.Select(row => (row["k_on"], row["k_off"], row.Text("note")))
        );
    }

    private static string Printed(Row[] rows) => string.Join('\n', rows.Select(row => row.Ok().ToString()));
}
