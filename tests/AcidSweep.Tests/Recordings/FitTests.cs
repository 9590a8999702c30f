namespace AcidSweep.Tests;

/// <summary>
/// What a fit says of its own quality. scripts/calibrate-fits.py is the long form of the test of its intervals.
/// </summary>
public class FitTests : Scratch
{
    private const string Hawkes = "'model': 'hawkes', 'over': {'base': {}, 'jump': {}, 'decay': {}}";
    private const string Telegraph = "'model': 'telegraph', 'over': {'k_on': {}, 'k_off': {}, 'dark': {}, 'gain': {}}";
    private const string Poisson = "'model': 'telegraph', 'events': {'file': 'e.txt', 'window': [0, 10]}";

    private static readonly (string, byte[]) FourEvents = TextFile("e.txt", "1\n2.5\n6\n7\n");

    [Fact]
    public void A_Poisson_rate_has_its_textbook_error()
    {
        var row = Fit(
                $"{Poisson}, 'parameters': {{'k_on': 1, 'k_off': 1, 'gain': 0}}, 'over': {{'dark': {{}}}}",
                FourEvents
            )
            .Ok();
        Relative(0.4, row["dark"], 1e-7);
        Relative(Math.Sqrt(4) / 10, row["standard_error_dark"], 1e-7);
        Relative(2 - (2 * ((4 * Math.Log(0.4)) - 4)), row["aic"], 1e-12);
        Assert.Equal(4, row["gaps"]);
        Relative(1 - Math.Exp(-0.4), row["ks_distance"], 1e-6);
        Assert.Null(row.Cells["caution"]);
    }

    [Theory]
    [InlineData(
        "'dark': 'a * b'",
        "'a': {'min': 0.01}, 'b': {'min': 0.01}",
        "",
        "a and b are not determined by the data"
    )]
    [InlineData(
        "'dark': 'a + 0 * b'",
        "'a': {'min': 0.01, 'max': 0.3}, 'b': {'min': 1, 'max': 2}",
        "",
        "a is on a bound"
    )]
    [InlineData(
        "'dark': 'a * b'",
        "'a': {'min': 0.01}, 'b': {'min': 0.01}",
        "'subject_to': ['a + b <= 1']",
        "that a constraint sets"
    )]
    public void A_variable_that_the_data_do_not_place_has_no_error(
        string dark,
        string over,
        string more,
        string caution
    )
    {
        var row = Fit(
                $"{Poisson}, 'parameters': {{'k_on': 1, 'k_off': 1, 'gain': 0, {dark}}}, 'over': {{{over}}}, {more}",
                FourEvents
            )
            .Ok();
        Assert.Null(row.Cells["standard_error_a"]);
        Assert.Null(row.Cells["standard_error_b"]);
        Assert.Contains(caution, row.Text("caution"));
    }

    [Fact]
    public void An_equation_leaves_the_error_of_the_model_with_one_variable_fewer()
    {
        const string Keys = "'over': {'a': {'min': 0.01}, 'b': {'min': 0.01}}, 'subject_to': ['b == a^2']";
        var row = Fit(
                $"{Poisson}, 'parameters': {{'k_on': 1, 'k_off': 1, 'gain': 0, 'dark': 'a + b'}}, {Keys}",
                FourEvents
            )
            .Ok();
        double error = 0.2 / (1 + (2 * row["a"]));
        Relative(error, row["standard_error_a"], 1e-6);
        Relative(2 * row["a"] * error, row["standard_error_b"], 1e-6);
        Relative(2 - (2 * row["log_likelihood"]), row["aic"], 1e-12);
    }

    [Theory]
    [InlineData("gradient", 1)]
    [InlineData("gradient", 86_400e3)]
    [InlineData("derivative-free", 1)]
    public void Errors_depend_neither_on_the_search_nor_on_the_unit_of_time(string algorithm, double unit)
    {
        double[] times = Simulate("hawkes", "base=0.5 jump=1 decay=2", duration: 500, paths: 1)[0];
        var expected = Fit($"{Hawkes}, 'events': 'e.txt'", FileOf(times)).Ok();
        var row = Fit(
                $"{Hawkes}, 'events': 'e.txt', 'algorithm': '{algorithm}'",
                FileOf(times.Select(time => unit * time))
            )
            .Ok();
        foreach (string name in (string[])["base", "jump", "decay"])
        {
            Relative(expected[$"standard_error_{name}"], unit * row[$"standard_error_{name}"], 1e-3, name);
        }
    }

    [Fact]
    public void Intervals_cover_the_truth_and_the_right_model_passes_the_test_of_rescaling()
    {
        var truth = new Dictionary<string, double>
        {
            ["base"] = 0.5,
            ["jump"] = 1,
            ["decay"] = 2,
        };
        Row[] fits =
        [
            .. Simulate("hawkes", "base=0.5 jump=1 decay=2", duration: 600, paths: 200)
                .Select(times => Fit($"{Hawkes}, 'events': 'e.txt'", FileOf(times)).Ok()),
        ];
        foreach (var (name, value) in truth)
        {
            Assert.InRange(
                fits.Count(row => Math.Abs(row[name] - value) <= 1.96 * row[$"standard_error_{name}"]),
                180,
                196
            );
        }

        Assert.InRange(fits.Count(row => row["ks_distance"] > 1.358 / Math.Sqrt(row["gaps"])), 0, 10);
    }

    /// <summary>Most of these trials end in a gap that the window cuts short.</summary>
    [Fact]
    public void Many_short_trials_pass_the_test_of_rescaling_too()
    {
        var trials = Simulate("telegraph", "k_on=0.5 k_off=0.5 dark=0.2 gain=2", duration: 2, paths: 2000);
        var file = TextFile("e.txt", string.Concat(trials.Select(times => $"[{string.Join(", ", times)}]\n")));
        const string Known = "'k_on': 0.5, 'k_off': 0.5, 'dark': 0.2";
        const string Events = "'events': {'file': 'e.txt', 'layout': 'rows', 'window': [0, 2]}";
        var row = Fit($"'model': 'telegraph', {Events}, 'parameters': {{{Known}}}, 'over': {{'gain': {{}}}}", file)
            .Ok();
        Near(2, row["gain"], 3 * row["standard_error_gain"], row);
        Assert.InRange(row["ks_distance"], 0, 1.358 / Math.Sqrt(row["gaps"]));
    }

    /// <summary>From the scale of the usual gap, both models would end with no bursts at all.</summary>
    [Theory]
    [InlineData(Hawkes, "decay")]
    [InlineData(Telegraph, "k_off")]
    public void Brief_bursts_in_a_regular_train_are_found(string model, string endOfBurst)
    {
        const double Doublet = 0.003;
        var train = Enumerable.Range(0, 300).Select(i => i + (0.2 * Math.Sin(i))).ToArray();
        var doublets = train.Where((_, i) => i % 15 == 0).Select(time => time + Doublet);
        var row = Fit($"{model}, 'events': 'e.txt'", FileOf(train.Concat(doublets).Order())).Ok();
        Assert.InRange(row[endOfBurst] * Doublet, 0.3, 3);
    }

    [Fact]
    public void Without_bursts_the_switching_rates_are_undetermined_and_on_no_bound()
    {
        var train = Enumerable.Range(0, 200).Select(i => i + (0.2 * Math.Sin(i)));
        string caution = Fit($"{Telegraph}, 'events': 'e.txt'", FileOf(train)).Ok().Text("caution");
        Assert.Contains("k_on and k_off are not determined by the data", caution);
    }

    [Fact]
    public void A_variable_that_its_bounds_pin_costs_nothing()
    {
        const string Over = "'over': {'dark': {}, 'gain': {'min': 0, 'max': 0}}";
        var row = Fit($"{Poisson}, 'parameters': {{'k_on': 1, 'k_off': 1}}, {Over}", FourEvents).Ok();
        Assert.Equal(2 - (2 * row["log_likelihood"]), row["aic"]);
    }

    [Fact]
    public void Rounded_times_get_a_word_on_the_ties_and_on_the_bound()
    {
        var times = Simulate("hawkes", "base=0.5 jump=0 decay=1", duration: 400, paths: 1)[0]
            .Select(time => Math.Round(time));
        File.WriteAllBytes(PathOf("e.txt"), FileOf(times).Item2);
        WriteStudy(
            StudyOfFit(
                "'model': 'hawkes', 'events': 'e.txt', "
                    + "'over': {'base': {}, 'jump': {'start': 20}, 'decay': {'max': 100, 'start': 90}}"
            )
        );
        Start("run study.json --out out").Exits(0).Says("are tied with the one before").Says("decay is on a bound");

        var row = Rows("out").Single();
        Assert.Null(row.Cells["standard_error_decay"]);
        Assert.True(row["standard_error_base"] > 0);
        Start("report out").Exits(0);
        Assert.Contains("are tied with the one before", File.ReadAllText(PathOf("out/report.html")));
    }

    [Fact]
    public void Models_are_compared_in_one_row_and_one_report_that_needs_no_events()
    {
        File.Copy(Example("events.txt"), PathOf("e.txt"));
        const string Over =
            "'over': {'k_on': {}, 'k_off': {}, 'dark': {}, 'gain': {}, 'base': {}, 'jump': {}, 'decay': {}}";
        WriteStudy(StudyOfFit($"'models': {{'chain': 'telegraph', 'self': 'hawkes'}}, 'events': 'e.txt', {Over}"));
        Start("run study.json --out out").Exits(0);
        var row = Rows("out").Single();
        Assert.Equal(8 - (2 * row["chain_log_likelihood"]), row["chain_aic"]);
        Assert.Equal(6 - (2 * row["self_log_likelihood"]), row["self_aic"]);
        Assert.True(row["chain_aic"] < row["self_aic"]);
        Near(2, row["chain_gain"], 3 * row["chain_standard_error_gain"]);

        File.Delete(PathOf("e.txt"));
        Start("report out").Exits(0);
        var drawn = Directory.GetFiles(PathOf("out/figures"), "*.svg").Order();
        Assert.Equal(
            ["fitted", "rescaled", "estimates"],
            drawn.Select(file => Path.GetFileNameWithoutExtension(file)[3..]).Take(3)
        );
        string page = File.ReadAllText(PathOf("out/report.html"));
        Assert.Contains($"<td>{row["self_standard_error_jump"]:g3}</td>", page);
        Assert.Contains($"<td>{row["self_ks_distance"]:g9}</td>", page);
        Assert.Contains($"Kolmogorov-Smirnov, n = {row["chain_gaps"]:n0}", page);
    }

    private static string StudyOfFit(string keys) => $"{{'kind': 'optimize', 'maximize': 'log_likelihood', {keys}}}";

    private static Row Fit(string keys, (string, byte[]) file) => Solve(StudyOfFit(keys), file).Single();

    private static (string, byte[]) FileOf(IEnumerable<double> times) => TextFile("e.txt", string.Join('\n', times));

    private static double[][] Simulate(string model, string parameters, double duration, int paths)
    {
        var rows = Solve(StudyOf(model, parameters, $"'kind': 'simulate', 'duration': {duration}, 'paths': {paths}"));
        var byPath = rows.ToLookup(row => (int)row["path"], row => row["time"]);
        return [.. Enumerable.Range(0, paths).Select(path => byPath[path].ToArray())];
    }
}
