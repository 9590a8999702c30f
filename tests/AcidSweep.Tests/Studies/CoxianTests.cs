namespace AcidSweep.Tests;

public class CoxianTests
{
    private const string Model = "{'type': 'coxian', 'off_stages': 6, 'on_stages': 3}";

    [Fact]
    public void Its_default_shape_is_Erlang()
    {
        const double ErlangRate = 0.2834625160429;
        var threeStages = Eval("{'type': 'coxian', 'off_stages': 3}", "k_on=0.3 k_off=0.3").Ok();
        Relative(ErlangRate, threeStages.Rate, 1e-9);

        var cutShort = Eval(Model, "k_on=0.3 k_off=0.3 off_reach_4=0 on_reach_3=0").Ok();
        Relative(ErlangRate, cutShort.Rate, 1e-9);
    }

    [Fact]
    public void No_shape_moves_its_mean()
    {
        const string Shape = "off_reach_3=0.4 off_time_5=7 on_reach_2=0.9 on_time_3=0.2";
        var row = Eval(Model, $"k_on=0.1 k_off=0.4 {Shape}", "'outputs': 'mean_intensity'").Ok();
        Relative(0.2, row["mean_intensity"], 1e-14);
    }

    [Theory]
    [InlineData(0.04, 0.14, 0.146568)]
    [InlineData(0.3, 0.3, 0.283462)]
    public void The_search_beats_every_Erlang_input_and_simulation_confirms_it(double on, double off, double bestErlang)
    {
        var best = Solve(LoadExample("coxian.json", $"parameters.k_on={on}", $"parameters.k_off={off}")).Single().Ok();
        var shapeColumns = best.Cells.Keys.Where(name => name.StartsWith("coxian_o", StringComparison.Ordinal));
        string shape = string.Join(' ', shapeColumns.Select(name => $"{name["coxian_".Length..]}={best[name]}"));
        Assert.NotEmpty(shape);

        const string Simulation = "'method': 'monte-carlo', 'samples': 1000000";
        var simulated = Eval(Model, $"k_on={on} k_off={off} {shape}", Simulation).Ok();
        Near(best["coxian_information_rate"], simulated.Rate, 4 * simulated.Error);
        Assert.True(best["coxian_information_rate"] > bestErlang + 0.002, best.ToString());
    }
}
