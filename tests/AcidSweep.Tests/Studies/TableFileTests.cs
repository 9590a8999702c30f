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
    [InlineData("k_on,k_off\n1/s,1/s\n1,2\n", "line 2, column 1")]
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

    [Theory]
    [InlineData("0.5\n2\n1234\n")]
    [InlineData("Recording 7, left side\r\n# mode: 3\r\n0,5\r\n2\r\n1234\r\n\r\n")]
    [InlineData("spike time\n0.5\n2\n1234\n")]
    [InlineData("\"\",\"x\"\n\"1\",0.5\n\"2\",2\n\"3\",1234\n")]
    [InlineData("trial;Time\n1;0,5\n1;2\n2;1234\n")]
    [InlineData(",0\n0,0.5\n1,2\n2,1234\n")]
    public void A_recording_as_people_save_it_is_read(string text) => Assert.Equal([0.5, 2, 1234], ReadRecording(text));

    [Theory]
    [InlineData("0.5x\n2\n3\n", "line 1")]
    [InlineData("NaN\n2\n3\n", "line 1")]
    [InlineData("1\n2 3\n4\n", "line 2")]
    [InlineData("1\nend\n4\n", "line 2")]
    [InlineData("time\n#DIV/0!\n2\n4\n", "line 2")]
    [InlineData("#N/A\n2\n4\n", "line 1")]
    [InlineData("time\n1\n\"\"\n4\n", "line 3")]
    [InlineData("a,b\n1,2\n", "which column")]
    public void No_time_is_dropped_silently(string text, string message)
    {
        var refusal = Assert.Throws<InputException>(() => ReadRecording(text));
        Assert.Contains(message, refusal.Message);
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

    [Fact]
    public void Mutated_tables_are_read_or_refused()
    {
        byte[] table = [.. "title\nk_on,k_off,note\n0.5,\"1,234\",a b\n2,0.125,c\n"u8];
        byte[] recording = [.. "# c\n0.5\n1,5\n2\n"u8];
        string recordingStudy = StudyOf("hawkes", "base=1 jump=0 decay=1", "'events': 'p.csv'");
        var random = new Random(11);
        int refused = 0;
        for (int i = 0; i < 5_000; i++)
        {
            refused += IsRefused(Study, Mutate(table, random)) ? 1 : 0;
            refused += IsRefused(recordingStudy, Mutate(recording, random)) ? 1 : 0;
        }

        Assert.InRange(refused, 1_000, 9_900);
    }

    /// <summary>Inserts and deletes a few bytes, of the kinds that mean something to the readers.</summary>
    private static byte[] Mutate(byte[] original, Random random)
    {
        byte[] alphabet = [.. "\",;\t\r\n .-e#0123k_~|"u8, 0, 0xFF, 0xFE, 0xC3];
        List<byte> bytes = [.. original];
        int edits = random.Next(1, 6);
        for (int i = 0; i < edits; i++)
        {
            bytes.Insert(random.Next(bytes.Count), alphabet[random.Next(alphabet.Length)]);
            bytes.RemoveRange(random.Next(bytes.Count), random.Next(2));
        }

        return [.. bytes];
    }

    /// <summary>Any exception but a refusal fails the test.</summary>
    private static bool IsRefused(string study, byte[] file)
    {
        var error = Record.Exception(() => Parse(study, ("p.csv", file)));
        Assert.True(error is null or InputException, $"{error}\n{Convert.ToHexString(file)}");
        return error is not null;
    }

    private static double[] ReadRecording(string text) =>
        Formats.RecordingFile.Read(new("t", Encoding.UTF8.GetBytes(text)));

    private static string Printed(Row[] rows) => string.Join('\n', rows.Select(row => row.Ok().ToString()));
}
