using AcidSweep.Counting;

namespace AcidSweep.Tests;

public class SolverTests
{
    [Fact]
    public void The_telegraphs_rate_is_right_within_its_error()
    {
        using var solver = new Solver("telegraph", ["k_on", "k_off", "dark"]);
        var rate = solver.Evaluate(0.1, 0.1, 0.1);
        Assert.Equal((true, "collocation", null), (rate.IsOk, rate.Method, rate.Message));
        Assert.InRange(rate.Error, 1e-18, 1e-9 * rate.Value);
        Near(0.1380668924474, rate.Value, rate.Error + 1e-13);
        Assert.Empty(rate.Gradient);
    }

    [Theory]
    [InlineData("telegraph", 0)]
    [InlineData("telegraph", 0.3)]
    [InlineData("donsoff", 0)]
    public void Values_and_gradients_are_a_sweeps(string model, double dark)
    {
        using var solver = new Solver(model, ["gain", "k_off", "k_on", "dark"]);
        string parameters = $"gain=2 k_off=0.7 k_on=0.2 dark={dark}";
        var value = solver.Evaluate(2, 0.7, 0.2, dark);

        // A sweep of the rate alone collocates across lanes, and one with further outputs as a solver does.
        var alone = Eval(model, parameters).Ok();
        var amongOthers = Eval(model, parameters, "'outputs': ['information_rate', 'mean_intensity']").Ok();
        Assert.Equal(value.Method == "series" ? alone.Rate : amongOthers.Rate, value.Value);
        Near(alone.Rate, value.Value, alone.Error + value.Error);

        var row = Eval(model, parameters, "'derivatives': {'wrt': ['gain', 'k_off', 'k_on', 'dark']}");
        var rate = solver.EvaluateWithGradient(2, 0.7, 0.2, dark);
        Assert.Equal((row.Rate, row.Error, row.Message), (rate.Value, rate.Error, rate.Message));
        Assert.Equal([row["d_gain"], row["d_k_off"], row["d_k_on"], row["d_dark"]], rate.Gradient);

        // Without dark current there is no derivative by it.
        Assert.Equal(dark > 0, rate.IsOk);
    }

    [Fact]
    public void A_point_outside_the_domain_has_no_value_and_says_why()
    {
        using var solver = new Solver("telegraph", ["k_on", "k_off"]);
        var rate = solver.EvaluateWithGradient(-1, 1);
        Assert.Equal((false, double.NaN, "k_on must be at least 0"), (rate.IsOk, rate.Value, rate.Message));
        Assert.Equal([double.NaN, double.NaN], rate.Gradient);
    }

    [Fact]
    public void Another_output_takes_the_fields_settings()
    {
        // Without jumps the events are Poisson: 2 ln 3 for the two after the first, less 3 times 4 for the wait.
        var settings = new CountingSettings { Events = new(1, 2, 5) };
        using var solver = new Solver("hawkes", ["base", "jump", "decay"], "log_likelihood", settings: settings);
        Near((2 * Math.Log(3)) - 12, solver.Evaluate(3, 0, 1).Value, 1e-13);
    }

    [Fact]
    public void A_simulation_follows_the_seed()
    {
        var settings = new CountingSettings { Method = CountingMethod.MonteCarlo, Samples = 2000 };
        using var solver = new Solver("telegraph", ["k_on", "k_off"], settings: settings);
        double first = solver.Evaluate(1, 2).Value;
        solver.Seed = 5;
        var row = Eval("telegraph", "k_on=1 k_off=2", "'method': 'monte-carlo', 'samples': 2000, 'seed': 5");
        Assert.Equal(row.Ok().Rate, solver.Evaluate(1, 2).Value);
        Assert.NotEqual(first, row.Rate);
    }

    [Fact]
    public void Mistakes_are_refused_by_name()
    {
        Assert.Contains("did you mean 'k_off'?", Refused(() => new Solver("telegraph", ["k_on", "k_of"])));
        Assert.Contains("missing parameter 'k_off'", Refused(() => new Solver("telegraph", ["k_on"])));
        Assert.Contains("listed twice", Refused(() => new Solver("telegraph", ["k_on", "k_on"])));
        Assert.Contains("unknown output", Refused(() => new Solver("telegraph", ["k_on", "k_off"], "rate")));

        using var function = new Solver(new Model("square", ["x"], ["y"], (x, y) => y[0] = x[0] * x[0]), ["x"]);
        Assert.Equal(9, function.Evaluate(3).Value);
        Assert.Contains("has no derivatives", Refused(() => function.EvaluateWithGradient(3)));
        Assert.Throws<ArgumentException>(() => function.Evaluate(1, 2));

        static string Refused(Func<object> action) => Assert.Throws<InputException>(action).Message;
    }
}
