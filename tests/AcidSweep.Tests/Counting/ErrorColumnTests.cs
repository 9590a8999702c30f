namespace AcidSweep.Tests;

/// <summary>Every number of a row has an error, and is held to its tolerance.</summary>
public class ErrorColumnTests : Scratch
{
    private const string TwoModels =
        "'models': {'exact': 'telegraph', 'linear': {'type': 'linear-filter', 'input': 'telegraph'}}, "
        + "'parameters': {'k_on': [0.5, 1], 'k_off': 0.4, 'dark': 0.1}, 'errors': true";

    /// <summary>The default for the telegraph and the linear filter.</summary>
    private const double Tolerance = 1e-9;

    [Fact]
    public void Each_output_and_derivative_gets_a_column_only_on_request()
    {
        const string Point = "k_on=0.3 k_off=0.2 dark=0.1";
        const string Keys =
            "'outputs': ['acid_variance', 'information_rate'], "
            + "'derivatives': {'wrt': 'k_on', 'order': 2, 'of': 'information_rate'}";
        var plain = Eval("telegraph", Point, Keys).Ok();
        var row = Eval("telegraph", Point, Keys + ", 'errors': true").Ok();

        string[] numbers = ["acid_variance", "information_rate", "d_k_on", "d_k_on_d_k_on"];
        Assert.Equal(numbers.Select(name => name + "_error"), row.Cells.Keys.Except(plain.Cells.Keys));
        Assert.Equal(row.Error, row["acid_variance_error"]);
        Assert.All(numbers, name =>
        {
            Assert.Equal(plain[name], row[name]);
            Assert.InRange(row[name + "_error"], double.Epsilon, Tolerance);
        });
    }

    [Fact]
    public void Points_that_are_solved_eight_at_a_time_get_it_too() =>
        Nonempty.All(Solve(StudyOf("telegraph", "k_on={'from':1,'to':11,'step':1} k_off=1", "'errors': true")), row =>
            Assert.Equal(row.Error, row.Ok()["information_rate_error"])
        );

    [Fact]
    public void Two_models_each_have_theirs_and_the_difference_has_their_sum()
    {
        Nonempty.All(Solve($"{{{TwoModels}, 'outputs': ['information_rate', 'wasserstein']}}"), row =>
        {
            double sum = row["exact_information_rate_error"] + row["linear_information_rate_error"];
            Assert.InRange(sum, double.Epsilon, Tolerance);
            Assert.Equal(sum, row.Ok()["difference_error"]);
            Assert.InRange(row["wasserstein_error"], double.Epsilon, row["wasserstein"]);
        });
    }

    [Fact]
    public void A_distribution_has_them_at_each_level()
    {
        var rows = Solve($"{{{TwoModels}, 'kind': 'distribution', 'at': [0.75, 0.9]}}");
        string[] columns = ["exact_pdf", "exact_cdf", "linear_pdf", "linear_cdf"];
        Nonempty.All(rows, row => Assert.All(columns, name => Assert.InRange(row[name + "_error"], 1e-16, 1e-7)));
    }

    [Theory]
    [InlineData("'kind': 'simulate', 'duration': 10")]
    [InlineData("'kind': 'filter', 'events': 't'")]
    public void A_kind_without_errors_refuses_the_key(string kind)
    {
        string study = StudyOf("telegraph", "k_on=1 k_off=1", $"{kind}, 'errors': true");
        Assert.Contains("'errors'", Refusal(study, TextFile("t", "0\n1")));
    }

    [Fact]
    public async Task The_error_of_a_users_own_function_is_missing()
    {
        var twice = new Model("twice", ["x"], ["y"], (parameters, outputs) => outputs[0] = 2 * parameters[0]);
        var study = new SweepStudy
        {
            Model = twice,
            Parameters = { ["x"] = 3 },
            Errors = true,
        };
        await new Sweeper().RunAsync(study, PathOf("out"));

        var row = Rows("out").Single().Ok();
        Assert.Equal(6, row["y"]);
        Assert.Null(row.Cells["y_error"]);
    }

    [Fact]
    public void The_error_of_a_users_program_is_missing()
    {
        Start([Tool.Program, "run", Example("command/sweep.json"), "--set", "errors=true", "--out", "out"]).Exits(0);
        Nonempty.All(Rows("out"), row => Assert.Null(row.Ok().Cells["distance_error"]));
    }

    [Fact]
    public void The_derivatives_of_a_closed_form_are_held_to_the_studys_tolerance()
    {
        const string Point = "base=1 jump=0.5 decay=2";
        const string Keys = "'outputs': 'acid_variance', 'derivatives': {'wrt': 'jump', 'order': 3}";
        Eval("hawkes", Point, Keys).Ok();
        Assert.StartsWith("d_jump", Eval("hawkes", Point, Keys + ", 'tolerance': 2e-15").Message);
    }

    [Fact]
    public void A_run_with_errors_is_resumed_and_drawn_without_them()
    {
        WriteStudy($"{{{TwoModels}, 'derivatives': {{'wrt': 'k_on'}}}}");
        Start("run study.json --out out").Exits(0);
        string stored = Export("out");
        File.Delete(PathOf("out/results/part-000000.parquet"));

        Start("run study.json --out out").Exits(0);
        Assert.Contains("linear_d_k_on_error", stored);
        Assert.Equal(stored, Export("out"));

        Start("report out").Exits(0);
        Nonempty.All(Directory.GetFiles(PathOf("out/figures")), figure => Assert.DoesNotContain("_error", figure));
    }

    [Theory]
    [InlineData("{'type': 'formula', 'outputs': {'y': 'sin(x) / x'}}", "x=1e-7", "x", "")]
    [InlineData("hawkes", "base=1 jump=1e-9 decay=1e-8", "decay", ", 'outputs': 'log_likelihood', 'events': 't'")]
    [InlineData("telegraph", "k_on=1 k_off=2 gain=1e-9", "gain", "")]
    public void A_derivative_that_has_lost_its_digits_says_so(string model, string point, string wrt, string more)
    {
        string study = StudyOf(model, point, $"'derivatives': {{'wrt': '{wrt}', 'order': 3}}{more}");
        var row = Solve(study, TextFile("t", "0\n0.3\n2")).Single();
        Assert.Equal("not_converged", row.Status);
        Assert.StartsWith($"d_{wrt}", row.Message);
    }

    [Fact]
    public void A_derivative_may_pass_through_zero()
    {
        const string Derivatives = "'derivatives': {'wrt': 'x', 'order': 3}";
        var row = Eval("{'type': 'formula', 'outputs': {'y': 'x^2 - 2*x + 1'}}", "x=1", Derivatives).Ok();
        Assert.Equal([0, 2, 0], [row["d_x"], row["d_x_d_x"], row["d_x_d_x_d_x"]]);
    }

    /// <summary>A larger size than the value needs has more rounding here than the tolerance allows.</summary>
    [Fact]
    public void Checking_derivatives_does_not_cost_a_row_its_value()
    {
        const string Point = "k_on=0.31622776601683794 k_off=0.001 dark=0.1";
        var plain = Eval("telegraph", Point).Ok();
        var row = Eval("telegraph", Point, "'derivatives': {'wrt': ['k_on', 'k_off'], 'order': 2}").Ok();
        Near(plain.Rate, row.Rate, plain.Error + row.Error);
    }
}
