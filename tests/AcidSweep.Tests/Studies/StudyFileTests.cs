using System.Text;

namespace AcidSweep.Tests;

public class StudyFileTests
{
    private const string Sum = "{'type': 'formula', 'outputs': {'s': 'x + y'}}";

    [Theory]
    [InlineData("'model': 'telegraph',\n'paramters': {}", 2, "did you mean 'parameters'?")]
    [InlineData("\n'model': 'telegrpah'", 2, "did you mean 'telegraph'?")]
    [InlineData("'model': 'telegraph', 'parameters': {\n'k_on': 1,\n'k_of': 1}", 3, "did you mean 'k_off'?")]
    [InlineData("'model': 'telegraph', 'parameters': {'k_on': 1, 'k_off': 1,\n'drak': 1}", 2, "did you mean 'dark'?")]
    [InlineData(
        "'model': 'telegraph', 'parameters': {'k_on': 1, 'ratio': 2,\n'k_off': 'ration * k_on'}",
        2,
        "did you mean 'ratio'?"
    )]
    [InlineData(
        "'model': 'telegraph', 'parameters': {'k_on': 1, 'k_off': 1},\n'outputs': ['information_rat']",
        2,
        "did you mean 'information_rate'?"
    )]
    [InlineData("'model': 'telegraph',\n'parameters': {'k_on': 1}", 2, "missing parameter 'k_off'")]
    [InlineData("'model': 'telegraph', 'parameters': {'k_on': 1, 'k_off': 1,\n'k_on': 2}", 2, "duplicate key 'k_on'")]
    [InlineData(
        "'model': 'telegraph', 'parameters': {\n'k_on': 'k_off',\n'k_off': '2 * k_on'}",
        2,
        "cycle: k_on -> k_off -> k_on"
    )]
    [InlineData("'model': 'telegraph', 'parameters': {'k_on': 1,\n'k_off': []}", 2, "empty list")]
    [InlineData(
        "'model': 'telegraph', 'parameters': {'k_on': 1,\n'k_off': {'from': 0, 'to': 1, 'count': 3, 'scale': 'log'}}",
        2,
        "through 0"
    )]
    [InlineData(
        "'model': 'telegraph', 'parameters': {'k_on': 1, 'k_off': {'from': 1, 'to': 2,\n'cuont': 3}}",
        2,
        "did you mean 'count'?"
    )]
    [InlineData(
        "'model': 'telegraph', 'parameters': {'k_on': 1, 'k_off': {'from': 2, 'to': 1,\n'step': 0.1}}",
        2,
        "never gets"
    )]
    [InlineData(
        "'model': 'telegraph',\n'parameters': {'k_on': {'from': 1, 'to': 2, 'count': 1e10}, "
            + "'k_off': {'from': 1, 'to': 2, 'count': 1e10}}",
        2,
        "overflows"
    )]
    [InlineData("'model': 'telegraph',\n'maximize': 'information_rate'", 2, "belongs to \"kind\": \"optimize\"")]
    [InlineData(
        "'model': {'type': 'formula', 'outputs': {'y': 'status'}}, 'parameters': {\n'status': 1}",
        2,
        "two columns named 'status'"
    )]
    [InlineData(
        "'kind': 'nullcline', 'of': 'log_likelihood',\n'model': 'telegraph', "
            + "'plane': {'k_on': {'min': 1, 'max': 2}, 'k_off': {'min': 1, 'max': 2}}",
        2,
        "needs \"events\""
    )]
    [InlineData("'model': 'telegraph'\n'parameters': {}", 2, "not valid JSON")]
    public void A_mistake_is_refused_with_its_line_and_cause(string members, int line, string cause)
    {
        string message = Refusal($"{{{members}}}");
        Assert.StartsWith($"study.json, line {line}", message);
        Assert.Contains(cause, message);
    }

    [Fact]
    public void Stepped_ranges_have_the_decimals_that_a_person_would_write()
    {
        Assert.Equal(Enumerable.Range(1, 20).Select(i => i / 10.0), Values("{'from':0.1,'to':2.0,'step':0.1}"));
        Assert.Equal([0, 0.3, 0.6, 0.9], Values("{'from':0,'to':1,'step':0.3}"));
        Assert.Equal([3e-30, 2e-30, 1e-30], Values("{'from':3e-30,'to':1e-30,'step':-1e-30}"));
        Assert.Equal([0.1, 0.2, 0.3, 0.4], Values("{'from':0.1,'to':0.4,'count':4}"));
        Assert.Equal([0.001, 0.01, 0.1, 1, 10], Values("{'from':0.001,'to':10,'count':5,'scale':'log'}"));

        static IEnumerable<double> Values(string range) =>
            Solve(StudyOf(Sum, $"x={range} y=0")).Select(row => row["x"]);
    }

    [Fact]
    public void The_last_axis_varies_fastest_and_a_bad_point_is_one_row()
    {
        var rows = Solve(StudyOf("telegraph", "k_off=[1,2] ratio=[1,-1,3] k_on='ratio*k_off'"));
        Assert.Equal([1, -1, 3, 2, -2, 6], rows.Select(row => row["k_on"]));
        Assert.Equal(["ok", "invalid", "ok", "ok", "invalid", "ok"], rows.Select(row => row.Status));
        Assert.Equal(
            [
                "index",
                "k_off",
                "ratio",
                "k_on",
                "dark",
                "gain",
                "information_rate",
                "error_estimate",
                "method",
                "status",
                "message",
            ],
            rows[0].Cells.Keys
        );
        Assert.Null(rows[1].Cells["information_rate"]);
    }

    [Fact]
    public void A_grid_of_a_trillion_points_is_addressed_without_being_built()
    {
        var study = Parse(StudyOf(Sum, "x={'from':1,'to':1e6,'step':1} y={'from':0,'to':0.999999,'step':1e-6}"));
        using var solver = study.CreateSolver();
        Assert.Equal(1_000_000_000_000, study.Shape.Points);
        Assert.Equal(
            1e6 + 0.999999,
            solver
                .Solve(new(study.Shape.Points - 1, study.Shape.Points), TimeSpan.MaxValue, default)
                .Tables[0]
                .Numbers(2)[0]
        );
    }

    [Theory]
    [InlineData("latin-hypercube", 1000)]
    [InlineData("latin-hypercube", 1)]
    [InlineData("sobol", 1024)]
    public void A_stratified_design_has_one_point_in_each_stratum(string type, int count)
    {
        var rows = Solve(
            StudyOf(
                Sum,
                "x={'from':0,'to':1} y={'from':1,'to':100,'scale':'log'}",
                $"'design': {{'type': '{type}', 'count': {count}}}"
            )
        );
        Assert.Equal(Enumerable.Range(0, count), rows.Select(row => (int)(row["x"] * count)).Order());
        Assert.Equal(Enumerable.Range(0, count), rows.Select(row => (int)(Math.Log10(row["y"]) / 2 * count)).Order());
        Near(0.25, rows.Average(row => row["x"] * Math.Log10(row["y"]) / 2), count == 1 ? 1 : 0.01);
    }

    [Fact]
    public void Sobol_points_are_the_published_ones_before_their_shift()
    {
        // From SciPy's qmc.Sobol without scrambling, which is in Gray order.
        Assert.Equal(
            [256, 856, 66, 771, 256, 904, 326, 897, 768, 984, 2, 863],
            new[] { 1, 17, 255 }.SelectMany(d =>
                new[] { 2, 77, 500, 1023 }.Select(i => (int)(1024 * Sampler.Sobol(0, i ^ (i >> 1), d)))
            )
        );
    }

    [Fact]
    public void A_design_follows_its_seed_and_crosses_with_other_axes()
    {
        double[] first = Draw(0);
        Assert.Equal(first[..4], first[4..]);
        Assert.Equal(first, Draw(0));
        Assert.Empty(first.Intersect(Draw(1)));

        static double[] Draw(int seed) =>
            [
                .. Solve(
                        StudyOf(
                            Sum,
                            "y=[1,2] x={'from':0,'to':1}",
                            $"'seed': {seed}, 'design': {{'type': 'random', 'count': 4}}"
                        )
                    )
                    .Select(row => row["x"]),
            ];
    }

    [Fact]
    public void Only_its_meaning_identifies_a_study()
    {
        string plain = Parse(StudyOf("telegraph", "k_on=[1,2] k_off=[1,2]")).Source.Fingerprint;
        Assert.Equal(
            plain,
            Parse(
                "{ // note\n'title': 'x', 'kind': 'sweep', "
                    + "'parameters': {'k_on': [1.0, 2e0,], 'k_off': [1, 2]}, 'model': 'telegraph'}"
            ).Source.Fingerprint
        );
        Assert.NotEqual(plain, Parse(StudyOf("telegraph", "k_off=[1,2] k_on=[1,2]")).Source.Fingerprint);
    }

    [Fact]
    public void Limits_are_refused_plainly()
    {
        Assert.Contains("nested deeper than the limit", Refusal(new string('[', 100_000)));
        Assert.Contains("nested more than", Refusal(StudyOf(Sum, $"y=1 x='{new string('(', 20_000)}'")));
        Assert.Contains(
            "1 to 20000 states",
            Refusal(
                StudyOf(
                    RatePropertyTests.Markov(
                        string.Join(' ', Enumerable.Range(0, 20_001).Select(i => $"s{i}:0")),
                        "s0>s1:1"
                    ),
                    ""
                )
            )
        );
        Assert.Equal(20_000, Eval(Sum, $"y=0 x='{string.Join('+', Enumerable.Repeat(1, 20_000))}'")["s"]);
    }

    [Fact]
    public void Mutated_studies_are_read_or_refused()
    {
        string[] pieces =
        [
            "null",
            "true",
            "[]",
            "{}",
            "\"\"",
            "-1",
            "0",
            "1e308",
            "1e-320",
            "0.5",
            "\"x\"",
            "[[1]]",
            "\"\\ud800\"",
            "\"k_on\"",
            "{\"a\":1}",
            "9223372036854775808",
            "\"1/0\"",
        ];
        string[] studies =
        [
            .. Directory
                .GetFiles(Example(""), "*.json", SearchOption.AllDirectories)
                .Where(path => !path.Contains("library"))
                .Order()
                .Select(File.ReadAllText),
        ];
        var files = new[] { "events.txt", "bursts.txt", "points.csv" }.ToDictionary(
            name => name,
            name => Encoding.UTF8.GetBytes(string.Join('\n', File.ReadLines(Example(name)).Take(6)))
        );
        var random = new Random(7);
        int refused = 0;
        for (int i = 0; i < 20_000; i++)
        {
            string text = studies[random.Next(studies.Length)];
            var tokens = System.Text.RegularExpressions.Regex.Matches(
                text,
                i % 4 == 0 ? "." : """ "[^"\n]*" | [-\d.e]+ | \{[^{}]*\} | \[[^\[\]]*\] """,
                System.Text.RegularExpressions.RegexOptions.IgnorePatternWhitespace
            );
            var token = tokens[random.Next(tokens.Count)];
            text =
                text[..token.Index]
                + (i % 3 == 0 ? tokens[random.Next(tokens.Count)].Value : pieces[random.Next(pieces.Length)])
                + text[(token.Index + token.Length)..];
            var error = Record.Exception(() =>
                StudyLoader.BuiltIn.Parse(text, "s", Repository, files).Source.Fingerprint
            );
            Assert.True(error is null or InputException, $"{error}\n{text}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 5_000, 19_500);
    }
}
