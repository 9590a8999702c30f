using System.Text.RegularExpressions;
using CsCheck;
using static AcidSweep.Tests.Searches;

namespace AcidSweep.Tests;

/// <summary>An optimum depends on no unit, no origin, and no bound that is far away.</summary>
public partial class OptimumUnitsTests
{
    /// <summary>
    /// Each has one optimum for positive x and y. A constraint is an expression and a comparison with 0.
    /// </summary>
    private static readonly Problem[] Problems =
    [
        new("(x-3)^2 + (x-3)^4 + (y-1)^2", 3, 1),
        new("100*(y-x^2)^2 + (1-x)^2", 1, 1),
        new("exp(x) - 2*x + (y-x)^2", Math.Log(2), Math.Log(2)),
        new("sqrt(1+(x-3)^2) + sqrt(1+(y-2)^2)", 3, 2),
        new("2 - exp(-(x-3)^2 - (y-1)^2)", 3, 1),
        new("x*log(x) + y - log(y)", 1 / Math.E, 1),
        new("(x+2*y-7)^2 + (2*x+y-5)^2", 1, 3),
        new("(x-2)^2 + (y-1)^2", 1, 1, ("y - x^2", ">="), ("x + y - 2", "<=")),
        new("x^2 + 2*y^2", 2, 1, ("x + y - 3", "==")),
        new("-x - y", 2, 2, ("(x-1)^2 + (y-1)^2 - 2", "<=")),
        new("-3*x - 2*y", 3, 1, ("x + y - 4", "<="), ("x + 3*y - 6", "<="), ("x - 3", "<=")),
    ];

    private static readonly Gen<Problem> AnyProblem = Gen.Int[0, Problems.Length - 1].Select(i => Problems[i]);

    private static readonly Gen<Axis> Axes = Gen.Select(
        Decades(-20, 20),
        Gen.OneOf(Gen.Const(0.0), Decades(0, 4)),
        Decades(1, 15),
        Decades(-0.5, 0.6),
        (unit, shift, width, start) => new Axis(unit, shift, width, start)
    );

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_problem_that_is_rescaled_shifted_and_widened_keeps_its_optimum(bool givesOnlyValues)
    {
        var cases = Gen.Select(AnyProblem, Axes, Axes, Decades(-20, 20).Array[4]);
        ForAll(cases, 300, drawn =>
        {
            var (problem, x, y, factors) = drawn;
            string formula = $"{factors[0]:R} * ({Substitute(problem.Formula)})";
            string over = $"'x': {x.Limits}, 'y': {y.Limits}";
            var constraints = problem.Constraints.Select(
                (limit, i) => $"'{factors[i + 1]:R} * ({Substitute(limit.Left)}) {limit.Relation} 0'"
            );
            string more = $"'subject_to': [{string.Join(',', constraints)}]";
            var row = givesOnlyValues ? MinimizeAsFunction(formula, over, more) : Minimize(formula, over, more);

            // Differences along a shifted variable lose the digits of the shift.
            double tolerance = givesOnlyValues ? 1e-3 : 1e-6;
            string context = $"{formula} over {over} {more}: {row}";
            Assert.True(row.Status == "ok", context);
            Near(problem.X, x.Original(row["x"]), tolerance, context);
            Near(problem.Y, y.Original(row["y"]), tolerance, context);

            string Substitute(string text) =>
                Variable().Replace(text, name => (name.Value == "x" ? x : y).InPlaceOf(name.Value));
        });
    }

    [Fact]
    public void A_default_start_in_a_wide_box_reaches_the_optimum() =>
        ForAll(Gen.Select(AnyProblem, Decades(1, 20), Decades(1, 20)), 200, drawn =>
        {
            var (problem, xMax, yMax) = drawn;
            string over = $"'x': {{'min': 0, 'max': {xMax:R}}}, 'y': {{'min': 0, 'max': {yMax:R}}}";
            var constraints = problem.Constraints.Select(limit => $"'{limit.Left} {limit.Relation} 0'");
            var row = Minimize(problem.Formula, over, $"'subject_to': [{string.Join(',', constraints)}]");
            string context = $"{problem.Formula} over {over}: {row}";
            Assert.True(row.Status == "ok", context);
            Near(problem.X, row["x"], 1e-6, context);
            Near(problem.Y, row["y"], 1e-6, context);
        });

    [Fact]
    public void A_tiny_amplitude_is_fitted_beside_a_position_near_one()
    {
        var terms = Enumerable.Range(0, 3).Select(t => $"(2e-8*exp(-({t}-1)^2) - a*exp(-({t}-m)^2))^2");
        var row = Minimize(string.Join('+', terms), "'a': {'start': 3e-8}, 'm': {'start': 1.3}").Ok();
        Relative(2e-8, row["a"], 1e-9);
        Relative(1, row["m"], 1e-9);
    }

    [Theory]
    [InlineData("{'min': 0, 'max': 1e12}", "'x <= 1', 'x >= 2'")]
    [InlineData("{}", "'x <= 1e-20', 'x >= 2e-20'")]
    [InlineData("{}", "'1e-20*x <= 1e-20', '1e20*x >= 2e20'")]
    [InlineData("{}", "'x <= 1', 'x >= 1.000000001'")]
    public void Constraints_that_contradict_each_other_do_so_in_any_units(string limits, string constraints) =>
        Assert.Equal("invalid", Minimize("(x-3)^2", $"'x': {limits}", $"'subject_to': [{constraints}]").Status);

    [Fact]
    public void A_capacity_scales_with_the_gain()
    {
        const string Keys = """
            'kind': 'optimize', 'maximize': 'information_rate',
            'over': {'k_on': {}, 'k_off': {}}, 'subject_to': ['k_on + k_off <= gain']
            """;
        var rows = Solve(StudyOf("telegraph", "gain=[1,1e-20,1e20] dark='gain/10'", Keys));
        Assert.Equal(3, rows.Length);
        Assert.All(rows, row => Relative(rows[0].Rate, row.Ok().Rate / row["gain"], 1e-10));
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(1)]
    [InlineData(86_400)]
    public void A_fit_finds_the_same_bursts_in_any_unit_of_time(double secondsPerUnit)
    {
        var (row, logLikelihoodInSeconds) = Fit("telegraph", "k_on k_off dark gain", secondsPerUnit);
        Near(-2253.793, logLikelihoodInSeconds, 1e-3);
        Relative(1.539e-4, row["gain"] / secondsPerUnit, 1e-3);
        Relative(8.666e-7, row["k_on"] / secondsPerUnit, 1e-3);
    }

    [Theory]
    [InlineData("hawkes", "base jump decay")]
    [InlineData(
        "{'type': 'markov', 'states': {'off': 'low', 'on': 'low + more'}, 'transitions': "
            + "[{'from': 'off', 'to': 'on', 'rate': 'up'}, {'from': 'on', 'to': 'off', 'rate': 'down'}]}",
        "low more up down"
    )]
    public void Other_fits_start_from_the_datas_scale_too(string model, string variables)
    {
        var inDays = Fit(model, variables, secondsPerUnit: 86_400);
        var inMicroseconds = Fit(model, variables, secondsPerUnit: 1e-6);
        Near(inDays.LogLikelihoodInSeconds, inMicroseconds.LogLikelihoodInSeconds, 1e-6);

        // A Poisson process gets −2418.058.
        Assert.InRange(inDays.LogLikelihoodInSeconds, -2300, -2250);
    }

    private static (Row Row, double LogLikelihoodInSeconds) Fit(string model, string variables, double secondsPerUnit)
    {
        double[] times = [.. File.ReadLines(DataPath("bursts-in-seconds.txt")).Select(double.Parse)];
        var file = TextFile("events.txt", string.Join('\n', times.Select(time => $"{time / secondsPerUnit:R}")));
        string over = string.Join(',', variables.Split(' ').Select(name => $"'{name}': {{}}"));
        string keys = $"'kind': 'optimize', 'events': 'events.txt', 'maximize': 'log_likelihood', 'over': {{{over}}}";
        var row = Solve(StudyOf(model, "", keys), file).Single().Ok();
        return (row, row["log_likelihood"] - ((times.Length - 1) * Math.Log(secondsPerUnit)));
    }

    [GeneratedRegex(@"\b[xy]\b")]
    private static partial Regex Variable();

    private sealed record Problem(
        string Formula,
        double X,
        double Y,
        params (string Left, string Relation)[] Constraints
    );

    /// <summary>A variable that is unit·(original + shift), with the original from 0 to the width.</summary>
    private sealed record Axis(double Unit, double Shift, double Width, double Start)
    {
        public string Limits =>
            $"{{'min': {Unit * Shift:R}, 'max': {Unit * (Width + Shift):R}, 'start': {Unit * (Start + Shift):R}}}";

        public string InPlaceOf(string name) => $"({name}/{Unit:R} - {Shift:R})";

        public double Original(double value) => (value / Unit) - Shift;
    }
}
