using static AcidSweep.Tests.Searches;

namespace AcidSweep.Tests;

/// <summary>What is ok is a true local optimum, also where slopes and values are hard to read.</summary>
public class OptimumCheckTests : Scratch
{
    private const string Bowl = "10 + (x-1)^2 + (y-2)^2";
    private const string Box = "{'min': -5, 'max': 5}";

    [Theory]
    [InlineData(4)]
    [InlineData(6)]
    [InlineData(9)]
    public void A_bowl_of_few_digits_is_solved_to_those_digits(int digits)
    {
        const string Over = "'x': {'min': -5, 'max': 5, 'start': 3.277}, 'y': {'min': -5, 'max': 5, 'start': -0.908}";
        Assert.Equal(10, MinimizeAsFunction(Bowl, Over, digits: digits).Ok()["f"]);
    }

    [Fact]
    public void Few_digits_still_meet_a_curved_constraint()
    {
        const string Constraint = "'subject_to': ['x^2 + y^2 <= 1']";
        var row = MinimizeAsFunction(Bowl, $"'x': {Box}, 'y': {Box}", Constraint, digits: 6).Ok();
        Near(10 + Math.Pow(Math.Sqrt(5) - 1, 2), row["f"], 1e-4);
        Near(1, double.Hypot(row["x"], row["y"]), 1e-12);
    }

    [Theory]
    [InlineData("10 + exp(-x)", "'x': {'start': 1}")]
    [InlineData("10 + 1e-9*x", "'x': {'min': 0, 'max': 1}")]
    public void A_flat_answer_is_no_optimum(string formula, string over) =>
        Assert.Equal("not_converged", MinimizeAsFunction(formula, over, digits: 6).Status);

    [Fact]
    public void Noise_is_measured_and_not_taken_for_a_slope()
    {
        var row = MinimizeAsFunction(Bowl + " + 1e-3*sin(1e60*x + 3e59*y)", $"'x': {Box}, 'y': {Box}");
        Near(10, row.Ok()["f"], 0.01);
    }

    [Theory]
    [InlineData("(x*y - 1)^2 + x^2 + 1", "'x': {'start': 1}, 'y': {'start': 1}")]
    [InlineData("1/(1 + exp(x))", "'x': {}")]
    [InlineData("sqrt(x)", "'x': {'start': 1}")]
    [InlineData("10*abs(x - y) + x + y", "'x': {'start': 3}, 'y': {'start': 3}")]
    public void Endless_valleys_underflows_and_edges_are_not_ok(string formula, string over)
    {
        Assert.Equal("not_converged", Minimize(formula, over).Status);
        Assert.Equal("not_converged", MinimizeAsFunction(formula, over).Status);
    }

    [Theory]
    [InlineData("(x*y - 6)^2 + (x*y - 7)^2", "'x': {'start': 1}, 'y': {'start': 2}", 0.5)]
    [InlineData("(x*y - 1e6)^2", "'x': {'start': 1}, 'y': {'start': 1}", 0)]
    [InlineData("max(0, x)^2", "'x': {'start': 2}", 0)]
    [InlineData("abs(x - 1) + (y - 2)^2", "'x': {'start': 3}, 'y': {'start': 1}", 0)]
    [InlineData("x^4 + (y - x)^2", "'x': {'start': 0.5}, 'y': {'start': 3}", 0)]
    [InlineData("(x - 1000)^4 + 1", "'x': {'start': 1}", 1)]
    [InlineData("x^2 + y^2 + 0*sqrt((x-2)^2 + (y-2)^2 - 1)", "'x': {'start': 4}, 'y': {'start': 4}", 0)]
    public void Minima_that_are_flat_not_isolated_or_behind_a_hole_are_ok(string formula, string over, double least)
    {
        Near(least, Minimize(formula, over).Ok()["f"], 1e-12);
        Near(least, MinimizeAsFunction(formula, over).Ok()["f"], 1e-10);
    }

    [Theory]
    [InlineData("abs(x - 1) + abs(y - 2)")]
    [InlineData("10*abs(x - y + 1) + (x + y - 3)^2")]
    [InlineData("max(x - 1, y - 2, 3 - x - y)")]
    public void A_sharp_minimum_is_found_along_its_kink_and_confirmed(string formula)
    {
        const string Over = "'x': {'start': 3}, 'y': {'start': 4}";
        Near(0, Minimize(formula, Over).Ok()["f"], 1e-12);
        Near(0, MinimizeAsFunction(formula, Over).Ok()["f"], 1e-9);
    }

    [Theory]
    [InlineData("max(abs(a - 0.3), abs(b - 0.3), abs(c - 0.3), abs(d - 0.3), abs(e1 - 0.3))")]
    [InlineData("abs(a - b) + abs(b - c) + abs(c - d) + abs(d - e1) + 0.1*abs(a - 0.3)")]
    public void A_kink_that_falls_only_along_the_diagonal_is_never_ok_short_of_its_end(string formula)
    {
        string over = string.Join(',', "a b c d e1".Split(' ').Select(name => $"'{name}': {{'min': -1, 'max': 1}}"));
        Near(0, Minimize(formula, over).Ok()["f"], 1e-12);
        var row = MinimizeAsFunction(formula, over);
        Assert.True(row.Status == "not_converged" || row["f"] < 1e-5, row.ToString());
    }

    [Fact]
    public void Differences_do_not_confirm_a_kink_of_many_variables()
    {
        string chain = string.Concat(Enumerable.Range(0, 7).Select(i => $"abs(x{i} - x{i + 1}) + "));
        string over = string.Join(',', Enumerable.Range(0, 8).Select(i => $"'x{i}': {{'min': -1, 'max': 1}}"));
        var row = MinimizeAsFunction(chain + "0.1*abs(x0 - 0.2)", over);
        Assert.True(row.Status == "not_converged" || row["f"] < 1e-5, row.ToString());
    }

    [Theory]
    [InlineData("x + y - 3*sqrt(x*y)", -1)]
    [InlineData("x + y - 3*min(x, y)", -1)]
    [InlineData("1e6*x - sqrt(1e6*x) + y", -0.25)]
    public void A_corner_that_is_not_smooth_is_left(string formula, double least)
    {
        const string Over = "'x': {'min': 0, 'max': 1, 'start': 0}, 'y': {'min': 0, 'max': 1, 'start': 0}";
        Near(least, Minimize(formula, Over).Ok()["f"], 1e-12);
        Near(least, MinimizeAsFunction(formula, Over).Ok()["f"], 1e-9);
    }

    [Theory]
    [InlineData("1 + (x/U)^2 + (y/U)^2 - 3*x/U*y/U + (x/U)^4 + (y/U)^4 + z^2", 0.875)]
    [InlineData("(x/U)^4 + y^4 + z^4 - 4*x/U*y*z", -1)]
    public void A_saddle_at_the_origin_is_left_in_any_units(string formula, double least)
    {
        foreach (string unit in (string[])["1e-20", "1e-3", "1e3", "1e20"])
        {
            Near(least, Minimize(formula.Replace("U", unit), "'x': {}, 'y': {}, 'z': {}").Ok()["f"], 1e-12, unit);
        }
    }

    [Fact]
    public void A_start_at_zero_that_is_right_by_symmetry_is_no_drift()
    {
        var squares = Enumerable
            .Range(-7, 15)
            .Select(i => i / 2.0)
            .Select(t => $"(a*exp(-b*({t} - c)^2/2) - {Math.Round(0.3989 * Math.Exp(-t * t / 2), 4):R})^2");
        const string Over = "'a': {'start': 0.4}, 'b': {'start': 1}, 'c': {'start': 0}";
        Near(0, Minimize(string.Join('+', squares), Over).Ok()["c"], 1e-9);
    }

    [Fact]
    public void Rounding_that_swamps_a_constraint_excuses_nothing()
    {
        const string Over = "'x': {'min': 1e-20, 'max': 1}";
        Near(0.03989028, Minimize("x", Over, "'subject_to': ['((1+x)^10 - 1)/x >= 12']").Ok()["x"], 1e-8);
        Assert.Equal("invalid", Minimize("x", Over, "'subject_to': ['(x - sin(x))/x^3 >= 0.2']").Status);
    }

    [Fact]
    public void Round_answers_at_round_points_are_not_taken_for_few_digits()
    {
        const string Program = """
            import json, sys
            for line in sys.stdin:
                x = json.loads(line)["x"]
                print(json.dumps({"f": x, "f_d_x": 1, "g": x * x, "g_d_x": 2 * x}), flush=True)
            """;
        File.WriteAllText(PathOf("square.py"), Program);
        WriteStudy(
            "{'kind': 'optimize', 'model': {'type': 'command', 'run': ['python3', 'square.py'], 'outputs': ['f', 'g']},"
                + "'maximize': 'f', 'over': {'x': {'min': 0, 'max': 4, 'start': 1}}, 'subject_to': ['g <= 12']}"
        );
        Start("run study.json --out out --workers 1").Exits(0);
        Near(Math.Sqrt(12), Rows("out").Single()["x"], 1e-12);
    }

    [Fact]
    public void A_slope_too_gentle_for_the_values_still_leads_to_its_bound() =>
        Assert.Equal(1e12, Minimize("1 + exp(-x)", "'x': {'min': 0, 'max': 1e12, 'start': 1}").Ok()["x"]);

    [Fact]
    public void A_saddle_on_a_constraint_is_left_in_any_units()
    {
        const string Over = "'x': {'min': 0, 'start': 0}, 'y': {'min': 1, 'max': 5, 'start': 3}";
        var row = Minimize("y", Over, "'subject_to': ['(1e19*x)^2 + y^2 >= 4']").Ok();
        Assert.Equal(1, row["y"]);
    }

    /// <summary>Its valley is narrow and curved, and its parameters span five decades.</summary>
    [Theory]
    [InlineData(2, 400_000, 25_000)]
    [InlineData(0.02, 4000, 250)]
    public void A_thermistors_curve_is_recovered_from_a_far_start(double a, double b, double c)
    {
        var squares = Enumerable
            .Range(0, 16)
            .Select(i => 50 + (5 * i))
            .Select(t => $"(a*exp(b/({t} + c)) - {0.005 * Math.Exp(6000.0 / (t + 340)):R})^2");
        string over = $"'a': {{'start': {a}}}, 'b': {{'start': {b}}}, 'c': {{'start': {c}}}";
        var row = Minimize(string.Join('+', squares), over).Ok();
        Relative(0.005, row["a"], 1e-7);
        Relative(6000, row["b"], 1e-7);
        Relative(340, row["c"], 1e-7);
    }

    [Theory]
    [InlineData("{'min': -5, 'max': 5}")]
    [InlineData("{'min': -5, 'max': 5, 'start': -2.5}")]
    public void A_program_that_reports_errors_is_stepped_around_in_one_process(string limits)
    {
        const string Program = """
            import json, sys
            open("starts", "a").write("x")
            for line in sys.stdin:
                x, y = (json.loads(line)[name] for name in "xy")
                answer = {"error": "diverged"} if x * x + y * y < 2 else {"f": 10 + (x - 1) ** 2 + (y - 2) ** 2}
                print(json.dumps(answer), flush=True)
            """;
        File.WriteAllText(PathOf("hole.py"), Program);
        WriteStudy(
            "{'kind': 'optimize', 'model': {'type': 'command', 'run': ['python3', 'hole.py'], 'outputs': ['f']}, "
                + $"'minimize': 'f', 'over': {{'x': {limits}, 'y': {limits}}}}}"
        );
        Start("run study.json --out out --workers 1").Exits(0);
        var row = Rows("out").Single();
        Near(1, row["x"], 1e-6);
        Near(2, row["y"], 1e-6);
        Assert.Equal("x", File.ReadAllText(PathOf("starts")));
    }

    [Fact]
    public void Errors_are_given_for_the_objective_and_every_output()
    {
        const string Keys = """
            'kind': 'optimize', 'maximize': 'information_rate - mean_intensity/10', 'errors': true,
            'over': {'k_on': {'max': 1}, 'k_off': {'max': 0.1}}
            """;
        var row = Eval("telegraph", "dark=0.1", Keys).Ok();
        Assert.Equal(row.Error, row["information_rate_error"]);
        Assert.InRange(row["mean_intensity_error"], 0, 1e-12);
        Assert.InRange(row["objective_error"], row.Error, 1e-9);
    }
}
