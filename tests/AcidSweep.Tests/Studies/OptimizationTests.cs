using static AcidSweep.Tests.Searches;

namespace AcidSweep.Tests;

public class OptimizationTests : Scratch
{
    private const string MaximizeRate = "'kind': 'optimize', 'maximize': 'information_rate'";
    private const string Box = MaximizeRate + ", 'over': {'k_on': {'max': 'r_on'}, 'k_off': {'max': 'r_off'}}";

    [Fact]
    public void Box_optima_are_right_with_their_regions()
    {
        var references = Reference("box-optima.csv");
        Assert.NotEmpty(references);
        foreach (var expected in references)
        {
            string parameters = $"dark={expected["dark"]} r_on={expected["r_on"]} r_off={expected["r_off"]}";
            var row = Eval(expected.Text("model"), parameters, Box).Ok();
            Relative(expected["k_on"], row["k_on"], 1e-6, row);
            Relative(expected["k_off"], row["k_off"], 1e-6, row);
            Relative(expected.Rate, row.Rate, 1e-9);
            Assert.Equal(expected.Text("region"), row.Text("region"));
        }
    }

    [Fact]
    public void Box_problems_converge_over_six_decades_in_few_evaluations()
    {
        const string Range = "{'from':1e-3,'to':1e3,'count':19,'scale':'log'}";
        var rows = Solve(StudyOf("telegraph", $"dark=[0,0.5] r_on={Range} r_off={Range}", Box));
        Assert.Equal(2 * 19 * 19, rows.Length);
        Assert.All(rows, row => Assert.Equal(RegionOfOptimum(row.Ok()), row.Text("region")));
        Assert.Equal(["A", "B", "C"], rows.Select(row => row.Text("region")).Distinct().Order());

        double medianEvaluations = rows.Select(row => row["evaluations"]).Order().ElementAt(rows.Length / 2);
        Assert.InRange(medianEvaluations, 1, 7);
    }

    [Fact]
    public void A_general_constraint_is_met_and_its_multiplier_is_what_relaxing_it_buys()
    {
        const string Keys =
            MaximizeRate + ", 'over': {'k_on': {}, 'k_off': {}}, 'subject_to': ['k_on + k_off <= limit']";
        var rows = Solve(StudyOf("telegraph", "limit=[1,0.999,1.001]", Keys));
        Near(0.304178236236, rows[0].Ok().Rate, 1e-11);
        Near(0.411106, rows[0]["k_on"], 1e-6);
        Assert.Equal("k_on + k_off <= limit", rows[0].Text("active"));
        Relative((rows[2].Rate - rows[1].Rate) / 0.002, rows[0]["multiplier_1"], 1e-5);
    }

    [Fact]
    public void A_bounds_multiplier_is_what_relaxing_it_buys()
    {
        var rows = Solve(StudyOf("telegraph", "r_on=1 r_off=[0.1,0.0999,0.1001]", Box));
        Assert.Equal("k_off <= r_off", rows[0].Ok().Text("active"));
        Assert.Equal(0, rows[0]["multiplier_k_on"]);
        Relative((rows[2].Rate - rows[1].Rate) / 0.0002, rows[0]["multiplier_k_off"], 1e-5);
    }

    [Theory]
    [InlineData(
        "(1-x)^2 + 100*(y-x^2)^2",
        "'x': {'min': -2, 'max': 2, 'start': -1.2}, 'y': {'min': -2, 'max': 2, 'start': 1}",
        "",
        1,
        1
    )]
    [InlineData("(1-x)^2 + 100*(y-x^2)^2", "'x': {'min': -2, 'max': 0.5}, 'y': {'min': -2, 'max': 2}", "", 0.5, 0.25)]
    [InlineData("(1-x)^2 + 100*(y-x^2)^2", "'x': {'min': 0.3, 'max': 0.3}, 'y': {}", "", 0.3, 0.09)]
    [InlineData("1e9 + (x-300)^2 + (y+0.5)^2", "'x': {}, 'y': {}", "", 300, -0.5)]
    [InlineData("1e-12 * ((x-3)^2 + 1e4*(y-x)^2)", "'x': {'min': -1e6, 'max': 1e6}, 'y': {}", "", 3, 3)]
    [InlineData("x^3 + y^2", "'x': {'min': -1, 'max': 1}, 'y': {'min': -1, 'max': 1}", "", -1, 0)]
    [InlineData("x^3 + y^2", "'x': {'min': -1, 'max': 2}, 'y': {'min': -1, 'max': 1}", "", -1, 0)]
    [InlineData("sqrt(x) + (y-1)^2", "'x': {'min': 0, 'max': 1}, 'y': {}", "", 0, 1)]
    [InlineData("x*log(x) + y - log(y)", "'x': {}, 'y': {}", "", 1 / Math.E, 1)]
    [InlineData("x + y", "'x': {}, 'y': {}", "'x^2 + y^2 <= 2'", -1, -1)]
    [InlineData("x + y", "'x': {'start': 3}, 'y': {}", "'x^2 + y^2 == 2'", -1, -1)]
    [InlineData("(x-0.1)^2 + y^2", "'x': {}, 'y': {}", "'x^2 + y^2 >= 1'", 1, 0)]
    [InlineData(
        "-3*x - 2*y",
        "'x': {'min': 0}, 'y': {'min': 0}",
        "'x + y <= 4', 'x + 3*y <= 6', 'x <= 3', '2*x <= 6'",
        3,
        1
    )]
    [InlineData("(x-2)^2 + (y-1)^2", "'x': {'start': 50}, 'y': {'start': -70}", "'y >= x^2', 'x + y <= 2'", 1, 1)]
    public void Formulas_reach_their_minima(string formula, string over, string constraints, double x, double y)
    {
        var row = Minimize(formula, over, $"'subject_to': [{constraints}]").Ok();
        Near(x, row["x"], 1e-6, row);
        Near(y, row["y"], 1e-6, row);
    }

    [Fact]
    public void Twenty_variables_converge()
    {
        var rosenbrockTerms = Enumerable.Range(1, 19).Select(i => $"(1-x{i})^2 + 100*(x{i + 1}-x{i}^2)^2");
        var variables = Enumerable.Range(1, 20).Select(i => $"'x{i}': {{'min': -2, 'max': 2}}");
        var row = Minimize(string.Join('+', rosenbrockTerms), string.Join(',', variables)).Ok();
        Assert.All(Enumerable.Range(1, 20), i => Near(1, row[$"x{i}"], 1e-6));
    }

    [Theory]
    [InlineData("-x^2", -1)]
    [InlineData("-x^4", -1)]
    [InlineData("x*y", -1)]
    [InlineData("x*y*(x^2 - y^2)^2", -0.286216701119973)]
    [InlineData("(y-x^2)*(y-2*x^2)", -0.125)]
    public void A_stationary_start_that_is_no_minimum_is_left(string formula, double least)
    {
        var row = Minimize(formula + " + 0*y", "'x': {'min': -1, 'max': 1}, 'y': {'min': -1, 'max': 1}").Ok();
        Near(least, row["f"], 1e-12);
    }

    [Theory]
    [InlineData("x*y*z", "{'min': -1, 'max': 1}")]
    [InlineData("-x*y*z", "{'min': 0, 'max': 1, 'start': 0}")]
    [InlineData("-exp(-(x-40)^2 - (y-30)^2) + 0*z", "{'min': -50, 'max': 50}")]
    public void Higher_saddles_and_flat_tails_are_left(string formula, string bounds) =>
        Near(-1, Minimize(formula, $"'x': {bounds}, 'y': {bounds}, 'z': {bounds}").Ok()["f"], 1e-12);

    [Fact]
    public void An_infinite_multiplier_is_null() =>
        Assert.Null(Minimize("sqrt(x)", "'x': {'min': 0, 'max': 5}").Ok().Cells["multiplier_x"]);

    [Theory]
    [InlineData(
        "x",
        "'x': {'min': -2, 'max': 2, 'start': 1}, 'y': {'min': -2, 'max': 2}",
        "'y <= x^3', 'y >= 0'",
        "no optimum was confirmed"
    )]
    [InlineData("-x", "'x': {}", "", "unbounded")]
    [InlineData("-x^2", "'x': {'min': 0}", "", "unbounded")]
    [InlineData("-log(x)", "'x': {'min': 1}", "", "unbounded")]
    [InlineData("log(x)", "'x': {'min': 0, 'max': 1}", "", "unbounded")]
    [InlineData("1/x", "'x': {'min': -1, 'max': 1, 'start': -0.5}", "", "unbounded")]
    [InlineData("exp(-x)", "'x': {}", "", "unbounded")]
    [InlineData("1 + 1/x", "'x': {'min': 1}", "", "unbounded")]
    [InlineData("log(x)^2", "'x': {'start': -1}", "", "undefined at the start")]
    [InlineData("x", "'x': {'min': 0, 'max': 1}", "'x >= 2'", "infeasible")]
    [InlineData("x", "'x': {}", "'x >= 2', 'x <= 1'", "infeasible")]
    [InlineData("x", "'x': {}", "'x^2 <= -1'", "infeasible")]
    public void What_has_no_optimum_is_never_called_optimal(
        string formula,
        string over,
        string constraints,
        string cause
    )
    {
        var row = Minimize(formula, over, $"'subject_to': [{constraints}]");
        Assert.NotEqual("ok", row.Status);
        Assert.Contains(cause, row.Message);
    }

    [Theory]
    [InlineData("telegraph", "'maximize': 'information_rate', 'over': {'k_on': {}, 'k_off': {}}")]
    [InlineData("donsoff", "'maximize': 'information_rate', 'over': {'k_on': {}, 'k_off': {}}")]
    [InlineData(
        "telegraph",
        "'minimize': 'information_rate', 'over': {'k_on': {'max': 0.1}, 'k_off': {'min': 1, 'max': 1}}"
    )]
    public void An_optimum_at_an_open_end_is_reported(string model, string keys) =>
        Assert.Equal("not_converged", Eval(model, "", $"'kind': 'optimize', {keys}").Status);

    [Fact]
    public void Several_starts_find_competing_optima_and_a_tie_goes_to_the_first()
    {
        const string Over = "'x': {'min': -2, 'max': 2, 'start': 0.8}";
        const string TiltedWells = "(x^2-1)^2 + x/10";
        var nearest = Minimize(TiltedWells, Over).Ok();
        Assert.True(nearest["x"] > 0, nearest.ToString());

        var best = Minimize(TiltedWells, Over, "'starts': 6").Ok();
        Assert.True(best["x"] < 0, best.ToString());
        Assert.Equal(2, best["local_optima"]);

        var tied = Minimize("(x^2-1)^2", Over, "'starts': 6").Ok();
        Assert.Equal(2, tied["local_optima"]);
        Near(1, tied["x"], 1e-7);
    }

    [Fact]
    public async Task Nothing_is_evaluated_outside_the_box()
    {
        const string Study = """
            {
              "kind": "optimize", "model": "m", "minimize": "f", "starts": 3,
              "over": {"x": {"min": 0.1, "max": 0.7}, "y": {"min": 0, "max": 1}, "z": {"min": 2, "max": 2}}
            }
            """;
        List<double[]> seen = [];
        var model = new Model("m", ["x", "y", "z"], ["f"], (point, outputs) =>
        {
            seen.Add(point.ToArray());
            outputs[0] = Math.Pow(point[0] + 1, 2) + Math.Pow(point[1] - 0.9999999, 2) - point[2];
        });
        var results = await new Sweeper(model).RunAsync(Study, Folder);
        Near(0.9999999, new Row(results.Rows().Single()).Ok()["y"], 1e-7);
        Assert.NotEmpty(seen);
        Assert.All(seen, point => Assert.True(point is [>= 0.1 and <= 0.7, >= 0 and <= 1, 2]));
    }

    [Fact]
    public void Models_are_compared_at_their_own_optima_and_steps_hold_the_paths()
    {
        string[] limits = ["parameters.r_on=0.04", "parameters.r_off=0.8"];
        var study = LoadExample("capacity-donsoff.json", limits);
        var evenSplit = Solve(study).Single().Ok();
        Near(0.1431599284712 - 0.1383870805851, evenSplit["difference"], 1e-10);

        var freeSplit = Solve(LoadExample("capacity-donsoff.json", [.. limits, "over.split={}"])).Single().Ok();
        Assert.True(
            freeSplit["difference"] > evenSplit["difference"] + 1e-6,
            "the even split is stationary, but here it is no maximum"
        );

        // Near fails on a missing value, where Assert.Equal would take one NaN for another.
        var lastStep = Solve(study, table: 1).Last(step => step.Text("model") == "markov");
        Near(evenSplit["markov_k_off"], lastStep["k_off"], tolerance: 0);
    }

    /// <summary>The paper's name for the limits that an optimum has reached.</summary>
    private static string RegionOfOptimum(Row row) =>
        (row["k_on"] == row["r_on"], row["k_off"] == row["r_off"]) switch
        {
            (true, false) => "A",
            (true, true) => "B",
            (false, true) => "C",
            (false, false) => "the inside of the box, where no optimum should be",
        };
}
