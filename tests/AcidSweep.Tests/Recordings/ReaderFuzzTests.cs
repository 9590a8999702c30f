using System.Text;

namespace AcidSweep.Tests;

/// <summary>Seeded damage to every sort of file that users bring. Any exception but a refusal fails a test.</summary>
public class ReaderFuzzTests
{
    private const int Mutations = 1_500;
    private const string OfTable = "{'model': 'telegraph', 'design': {'type': 'table', 'file': 'e.csv'}}";

    private static readonly byte[] Alphabet = [.. "\",;\t\r\n .-e#01239k_~|:/TZ+()[]{}"u8, 0, 0xFF, 0xFE, 0xC3, 0x93];

    [Theory]
    [InlineData("# c\n0,5\n1,5\n2\n", "")]
    [InlineData("1,1614852900\n1,1614852907\n", "'column': 2")]
    [InlineData(
        "title\nunit,Time (s),k\n,s,\n3,0.5,a\n3,\"2\",b\n4,1,a\n",
        "'where': {'unit': 3}, 'trial': 'k', 'window': [0, 9]"
    )]
    [InlineData("id,when\n1,2021-03-04T10:15:07.5+01:00\n2,2021-03-09T22:40:31Z\n", "'unit': 'days'")]
    [InlineData("date;time\n13/03/2021;10:15 PM\n4 Apr 2021;01:02:03\n", "'sort': true")]
    [InlineData("1614852900000000001\n1 614 852 900 000 000 002\n", "'window': [0, 1e19]")]
    [InlineData("isi\nNA\n3\n1\n", "'intervals': true")]
    [InlineData(",0,1\n0,1.5,2\n1,0.5,\n", "'layout': 'rows'")]
    [InlineData("[1.5 2 3]\nNaN\n0.5 4\n", "'layout': 'rows'")]
    public void A_damaged_recording_is_read_or_refused(string text, string keys)
    {
        string study = Read.StudyOfEvents($"{{'file': 'e.csv', {keys}}}");
        Fuzz(Encoding.UTF8.GetBytes(text), file => Parse(study, ("e.csv", file)));
    }

    [Fact]
    public void A_damaged_table_is_read_or_refused() =>
        Fuzz([.. "title\nk_on (1/s),k_off,note\n1/s,Hz,\n0.5,\"1,234\",a b\n2,0.125,1.10\n"u8], file =>
            Parse(OfTable, ("e.csv", file))
        );

    [Fact]
    public void A_damaged_workbook_is_read_or_refused() =>
        Fuzz(
            Workbooks.Of(
                (
                    "a",
                    [
                        ["k_on", "k_off"],
                        [0.5, 2],
                    ]
                )
            ),
            file => Parse(OfTable, ("e.csv", file)),
            replaces: true
        );

    [Fact]
    public void A_damaged_study_is_read_or_refused()
    {
        string study = Read.StudyOfEvents(
            "{'file': ['e.csv'], 'column': 1, 'where': {'k': ['a', 2]}, 'window': [0, '2 * (1 + e)']}"
        );
        var files = new Dictionary<string, byte[]> { ["e.csv"] = [.. "time,k\n1,a\n2,2\n"u8] };
        Fuzz(Encoding.UTF8.GetBytes(study.Replace('\'', '"')), text =>
            StudyLoader.BuiltIn.Parse(Encoding.UTF8.GetString(text), "s", Repository, files)
        );
    }

    private static void Fuzz(byte[] original, Func<byte[], Job> read, bool replaces = false)
    {
        Assert.NotNull(read(original));
        var random = new Random(11);
        int refused = 0;
        for (int i = 0; i < Mutations; i++)
        {
            byte[] file = Mutate(original, random, replaces);
            var error = Record.Exception(() => read(file));
            Assert.True(error is null or InputException, $"{error}\n{Convert.ToHexString(file)}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, Mutations / 20, Mutations - 1);
    }

    /// <summary>Inserts and deletes a few bytes, of the kinds that mean something to the readers.</summary>
    private static byte[] Mutate(byte[] original, Random random, bool replaces)
    {
        List<byte> bytes = [.. original];
        int edits = random.Next(1, 6);
        for (int i = 0; i < edits; i++)
        {
            int place = random.Next(bytes.Count);
            bytes.Insert(place, Alphabet[random.Next(Alphabet.Length)]);
            bytes.RemoveRange(replaces ? place + 1 : random.Next(bytes.Count), replaces ? 1 : random.Next(2));
        }

        return [.. bytes];
    }
}
