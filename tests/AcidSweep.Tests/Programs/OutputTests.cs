using System.Text;
using AcidSweep.Formats;

namespace AcidSweep.Tests;

/// <summary>Finding an output in what a program printed.</summary>
public class OutputTests
{
    [Theory]
    [InlineData("{'y': 1}\nstep 2\n{'y': 2, 'inner': {'y': 9}, 'note': '} {'}\ny = 3", 2)]
    [InlineData("Result: {\n  'z': NaN,\n  'y': -2.5e-3\n}\ndone", -2.5e-3)]
    [InlineData("{'cut': 1, ...!\nsome text {not json}\n{'y': 4}", 4)]
    [InlineData("{'setting': 1}\ny = 1\n  y: 1.5D+03\r\nyy = 7\n", 1500)]
    [InlineData("y = 1\n\e[1my\e[0m = \e[32m2.5\e[0m", 2.5)]
    [InlineData("10%\r50%\ry=0.1234-105", 0.1234e-105)]
    [InlineData("thinking\n  42.\n\n", 42)]
    public void Without_a_pattern_the_name_is_looked_for(string output, double expected) =>
        Assert.Equal(expected, Find(pattern: null, output));

    [Theory]
    [InlineData("{'y': 1}\n{'y': nan}", "not a finite number")]
    [InlineData("{'y': 1}\n{'y': 2, 'cut", "is not valid")]
    [InlineData("y = 1\ny = -nan", "not a finite number")]
    [InlineData("y = 1\ny = ********", "not a finite number")]
    [InlineData("y = 1\ny = diverged", "not a finite number")]
    [InlineData("y = 1\ny: np.float64(2.0)", "not a finite number")]
    [InlineData("y = 1\ny =\n", "not a finite number")]
    [InlineData("{'y': 1}\n{'y': -nan(ind)}", "is not valid")]
    [InlineData("{'y': 1}\n{'y': 2, 't': (1, 2)}", "is not valid")]
    [InlineData("y = 1,5", "not a finite number")]
    [InlineData("y = 1e999", "not a finite number")]
    [InlineData("1.5\nbye", "no line such as \"y = 1.5\"")]
    public void An_earlier_or_a_doubtful_value_never_stands_in(string output, string cause) =>
        Assert.Contains(cause, Assert.Throws<PointFailedException>(() => Find(pattern: null, output)).Message);

    [Theory]
    [InlineData(@"E = (\S+)", 2.5)]
    [InlineData(@"^E = (?P<e>\S+)$", 1)]
    [InlineData(@"(?<=E = )\S+", 2.5)]
    [InlineData(@"(?s)E = 1.*?(\d\.\d)", 2.5)]
    public void A_patterns_last_match_counts(string pattern, double expected) =>
        Assert.Equal(expected, Find(pattern, "E = 1\r\nfinal E = 2.5\r\n"));

    [Fact]
    public void Any_encoding_will_do()
    {
        const string Text = "température\nE = 1.5\n";
        byte[][] outputs =
        [
            Encoding.Latin1.GetBytes(Text),
            [0xFF, 0xFE, 0, 0x80, .. Encoding.UTF8.GetBytes(Text)],
            [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Text)],
            [.. Encoding.BigEndianUnicode.Preamble, .. Encoding.BigEndianUnicode.GetBytes(Text)],
            [.. Encoding.UTF8.Preamble, .. "E = 1.5"u8],
        ];
        Assert.All(outputs, bytes => Assert.Equal(1.5, Find(@"^E = (\S+)$", bytes, bytesPerRead: 3)));
    }

    [Theory]
    [InlineData(@"E = (\S+)", "\nE = 1.2345\n")]
    [InlineData("", "\ny = 1.2345\n")]
    [InlineData("", "\n{'a': [{'y': 7}], 'y': 1.2345}\n")]
    public void A_value_is_whole_wherever_a_window_ends(string pattern, string line)
    {
        foreach (int edge in (int[])[3 * TextWindows.LongestMatch, 4 * TextWindows.LongestMatch])
        {
            for (int before = edge - line.Length; before <= edge; before += 4)
            {
                string output = new string('.', before) + line + new string('.', 5 * TextWindows.LongestMatch);
                Assert.Equal(1.2345, Find(pattern.Length > 0 ? pattern : null, output));
            }
        }
    }

    [Fact]
    public void An_object_that_is_too_long_to_see_whole_is_not_taken_for_one_of_its_parts()
    {
        string output = $"{{'y': 1, 'steps': [{string.Join(',', Enumerable.Repeat("{'y': 2}", 600_000))}]}}";
        Assert.Contains("give it a pattern", Assert.Throws<PointFailedException>(() => Find(null, output)).Message);
    }

    [Fact]
    public void A_pattern_that_backtracks_is_answered_or_given_up()
    {
        string output = $"{new string('a', 60)}\na=3\n";
        Assert.Equal(3, Find(@"^(?:a|aa|a+)+\s?=(\d)", output));
        var failure = Assert.Throws<PointFailedException>(() => Find(@"^(a|aa|a+)+\1(?==)", output));
        Assert.Contains("took too long", failure.Message);
    }

    private static double Find(string pattern, string output) =>
        Find(pattern, Encoding.UTF8.GetBytes(output.Replace('\'', '"')), int.MaxValue);

    private static double Find(string pattern, byte[] output, int bytesPerRead)
    {
        var rule = new OutputRule("y", new() { Pattern = pattern }, isOnlyOutput: true, new KeyPath());
        using var stream = new MemoryStream(output);
        return rule.ValueIn(
            new(
                "the output",
                buffer => stream.Read(buffer.Span[..Math.Min(buffer.Length, bytesPerRead)]),
                [rule],
                default
            )
        );
    }
}
