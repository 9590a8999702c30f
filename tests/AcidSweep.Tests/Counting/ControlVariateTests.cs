using System.Text.Json;
using AcidSweep.Counting;
using CsCheck;

namespace AcidSweep.Tests;

/// <summary>
/// Chains beyond collocation. scripts/calibrate-variates.py is the long form of the test of their errors.
/// </summary>
public class ControlVariateTests
{
    private const string Variates = "'method': 'control-variates'";

    [Theory]
    [InlineData("donsoff-dark", 1e-6)]
    [InlineData("erlang-3-3-0.3", 1e-6)]
    [InlineData("erlang-3-3-0.03", 1e-6)]
    [InlineData("erlang-6-6-0.3", 1e-6)]
    [InlineData("random-8", 1e-6)]
    [InlineData("two-colours", 1e-4)]
    [InlineData("receptor", 1e-4)]
    [InlineData("feedback", 1e-4)]
    [InlineData("relay", 1e-4)]
    [InlineData("slow-expression", 1e-4)]
    [InlineData("gene-expression", 1e-4)]
    public void Large_models_are_right_within_the_default_tolerance(string name, double tolerance)
    {
        using var models = JsonDocument.Parse(File.ReadAllText(DataPath("large-models.json")));
        var known = models.RootElement.EnumerateArray().Single(model => model.GetProperty("name").GetString() == name);
        string parameters = known.TryGetProperty("parameters", out var given) ? given.GetRawText() : "{}";
        var row = Solve($"{{'model': {known.GetProperty("model").GetRawText()}, 'parameters': {parameters}}}")[0].Ok();

        double expected = known.GetProperty("information_rate").GetDouble();
        double uncertainty = 3 * known.GetProperty("uncertainty").GetDouble();
        Assert.InRange(row.Error, 0, tolerance * expected);
        Near(expected, row.Rate, Math.Min(tolerance * expected, 5 * row.Error) + uncertainty, row);
        if (known.TryGetProperty("backward_rate", out var backward))
        {
            Relative(backward.GetDouble(), row["backward_rate"], tolerance);
            Relative(known.GetProperty("forward_rate").GetDouble(), row["forward_rate"], tolerance);
        }
    }

    [Theory]
    [InlineData("promoter4-leak.json", 0.09787, 1e-5)]
    [InlineData("blinking.json", 1584.64, 1e-2)]
    [InlineData("modal-gating.json", 0.1883, 1e-4)]
    public void Chains_that_defeat_a_grid_or_a_single_path_reach_six_digits(string file, double rate, double known)
    {
        var row = Solve(File.ReadAllText(DataPath(file))).Single().Ok();
        Near(rate, row.Rate, known, row);
        Assert.InRange(row.Error, 0, 1e-6 * rate);
        Assert.Equal("control-variates", row.Text("method"));
    }

    [Fact]
    public void Stated_errors_cover_the_truth_with_rare_states_slow_modes_and_stiff_rates()
    {
        List<double> deviations = [];
        var channels = Gen.Select(Decades(-4, 1), Decades(-2, 1.5), Decades(-2, 0.5), Decades(-4, 4), Gen.Int[2, 12]);
        ForAll(channels, 30, channel =>
        {
            var (on, off, dark, mix, copies) = channel;
            string parameters = $"k_on={on} k_off={off} dark={dark} gain=1";
            var row = Eval(Chains.CopiedTelegraph(copies), $"{parameters} mix={mix}", Variates).Ok();
            deviations.Add(Math.Abs(row.Rate - Eval("telegraph", parameters).Ok().Rate) / row.Error);
        });

        Assert.InRange(deviations.Count(deviation => deviation <= 2), 27, 30);
        Assert.InRange(deviations.Max(), 0, 5);
    }

    /// <summary>No sample of states reaches the long bursts and silences that these need.</summary>
    [Theory]
    [InlineData("k_on=0.00014 k_off=1.3 dark=0.65 gain=1.6")]
    [InlineData("k_on=0.0072 k_off=14 dark=0.74 gain=3.4")]
    [InlineData("k_on=0.5 k_off=0.0035 dark=0.0085")]
    public void Posteriors_that_are_too_rare_to_sample_are_accounted_for(string parameters)
    {
        var row = Eval("telegraph", parameters, $"{Variates}, 'tolerance': 1e-5").Ok();
        Near(Eval("telegraph", parameters).Rate, row.Rate, 3 * row.Error, row);
    }

    /// <summary>From the usual states alone, such a filter seems to have no memory.</summary>
    [Theory]
    [InlineData("k_on=0.2 k_off=1.6e-6 dark=0.117 gain=1")]
    [InlineData("k_on=1.1e-5 k_off=9.6 dark=0.36 gain=3")]
    public void The_memory_of_a_very_rare_state_is_found_with_any_seed(string parameters)
    {
        double truth = Eval("telegraph", parameters).Rate;
        var rows = Solve(StudyOf(Chains.CopiedTelegraph(7), $"{parameters} mix=20", "'replicates': 6"));
        Nonempty.All(rows, row => Near(truth, row.Ok().Rate, 4 * row.Error, row));
    }

    /// <summary>
    /// The filter learns the first mode more slowly than any window lasts. It suspects the second only in a silence so
    /// long that no window has it.
    /// </summary>
    [Theory]
    [InlineData("k_on=1.6 k_off=2.9 speed=1.25 odds=0.0073 switch=3e-5", 2)]
    [InlineData("k_on=1.8 k_off=0.043 speed=0.22 odds=0.00065 switch=0.01", 8)]
    public void A_fit_cannot_hide_a_rare_mode(string parameters, int replicates)
    {
        var truth = Eval(Chains.TwoModes, parameters, "'tolerance': 1e-10").Ok();
        Assert.Equal("collocation", truth.Text("method"));
        var rows = Solve(StudyOf(Chains.TwoModes, parameters, $"{Variates}, 'replicates': {replicates}"));
        Nonempty.All(rows, row => Near(truth.Rate, row.Ok().Rate, 2.5 * row.Error, row));
    }

    /// <summary>Filters that know the mode and filters that do not have the same residual here, by chance.</summary>
    [Fact]
    public void A_faint_mode_is_looked_for_between_told_and_untold_filters()
    {
        const double ByCollocationOfLumpedChain = 0.1144366038073;
        var row = Solve(File.ReadAllText(DataPath("faint-mode.json"))).Single();
        Near(ByCollocationOfLumpedChain, row.Rate, 2 * row.Error, row);
        Assert.InRange(row.Error, 0, 1e-5 * row.Rate);
    }

    /// <summary>The reward's terms are a million times the rate here, so their rounding is most of the error.</summary>
    [Theory]
    [InlineData("k_on=0.1222 k_off=69.9187 dark=27.9401")]
    [InlineData("k_on=40.0179 k_off=0.1031 dark=42.3363")]
    public void The_error_of_a_weak_signal_covers_its_rounding(string parameters)
    {
        double truth = Eval("telegraph", parameters, "'tolerance': 1e-12").Rate;
        var rows = Solve(StudyOf("telegraph", parameters, $"{Variates}, 'replicates': 4"));
        Nonempty.All(rows, row => Near(truth, row.Ok().Rate, 2 * row.Error, row));
    }

    /// <summary>A long silence in one mode is too unlikely for a double beside one in the other.</summary>
    [Fact]
    public void A_flickering_chain_leaps_through_modes_that_never_meet()
    {
        const double Window = 1e4;
        SparseChain<Real> chain = new(
            Size: 3,
            [new(0, 1), new(1, 0), new(0, 0, Kind: 0), new(0, 2, Kind: 0), new(2, 0, Kind: 0)],
            [1e6, 1e6, 2, 1e-13, 1e-13]
        );
        var observed = new ObservedChain(chain, [1 / 3.0, 1 / 3.0, 1 / 3.0], labels: [0, 0, 0], default);
        List<TimedMove> events = [];
        new HiddenWalk(observed).Run(state: 0, time: 0, Window, new(key: 1), events);
        Near(Window, events.Count, 4 * Math.Sqrt(Window));
    }

    /// <summary>Without dark current the posterior keeps to a surface, which the rates move.</summary>
    [Theory]
    [InlineData("information_rate")]
    [InlineData("acid_variance")]
    [InlineData("mean_phi")]
    public void Values_and_slopes_agree_with_collocation(string output)
    {
        const string Coxian = "{'type': 'coxian', 'off_stages': 4, 'on_stages': 2}";
        string[] names = ["k_on", "k_off", "gain", "off_time_4", "on_reach_2"];
        const string Parameters = "k_on=0.2 k_off=0.3 off_time_4=3";
        string keys =
            $"'outputs': ['{output}'], 'errors': true, 'derivatives': {{'wrt': ['{string.Join("','", names)}']}}";
        var expected = Eval(Coxian, Parameters, keys).Ok();
        var row = Eval(Coxian, Parameters, $"{keys}, {Variates}, 'tolerance': 1e-4").Ok();

        Assert.Equal(("collocation", "control-variates"), (expected.Text("method"), row.Text("method")));
        foreach (string column in names.Select(name => $"d_{name}").Append(output))
        {
            Near(expected[column], row[column], 4 * row[$"{column}_error"], $"{column}: {row}");
        }
    }

    [Fact]
    public void A_value_follows_from_the_seed_and_the_point_alone()
    {
        const string Stages = "k_off=0.3 dark=0.1 off_stages=8 on_stages=6";
        double[] rates = [.. Solve(StudyOf("erlang", $"k_on=[0.2,0.3,0.2] {Stages}")).Select(row => row.Ok().Rate)];
        Assert.Equal(rates[0], rates[2]);
        Assert.Equal(rates[1], Eval("erlang", $"k_on=0.3 {Stages}").Rate);
        Assert.NotEqual(rates[1], Eval("erlang", $"k_on=0.3 {Stages}", "'seed': 1").Rate);
        Assert.Equal(
            3,
            Solve(StudyOf("erlang", $"k_on=0.3 {Stages}", "'replicates': 3")).DistinctBy(row => row.Rate).Count()
        );
    }

    [Fact]
    public void A_chain_of_a_thousand_states_has_the_rate_of_its_hundred_likely_ones()
    {
        const string Outputs = "'outputs': ['information_rate', 'mean_intensity', 'count_variance_slope']";
        var row = Eval(Chains.BirthDeath(1000), "birth=1 death=0.1 gain=1", Outputs).Ok();
        Near(0.18391060635, row.Rate, 1e-4 * row.Rate, row);
        Relative(10, row["mean_intensity"], 1e-13);
        Relative(10 + (2 * 10 / 0.1), row["count_variance_slope"], 1e-12);
    }

    [Fact]
    public void The_counts_variance_keeps_its_digits_if_the_first_state_is_very_rare()
    {
        var row = Eval(Chains.BirthDeath(200), "birth=100 death=1 gain=1", "'outputs': ['count_variance_slope']").Ok();
        Relative(300, row["count_variance_slope"], 1e-12);
    }

    [Fact]
    public void A_capacity_under_limits_is_that_of_the_chain_that_it_lumps_to()
    {
        const string Search =
            "'kind': 'optimize', 'maximize': 'information_rate', "
            + "'over': {'k_on': {'min': 0.001, 'max': 0.1}, 'k_off': {'min': 0.001, 'max': 2}}";
        var expected = Eval("telegraph", "dark=0.1", Search).Ok();
        var row = Eval(Chains.CopiedTelegraph(3), "dark=0.1 gain=1 mix=1", Search).Ok();
        Relative(expected.Rate, row.Rate, 1e-6);
        Relative(expected["k_off"], row["k_off"], 1e-3);
        Relative(expected["multiplier_k_on"], row["multiplier_k_on"], 1e-3);
        Assert.InRange(row["evaluations"], 1, 30);
    }

    /// <summary>One value on the way here is a hundred times more precise than its neighbours.</summary>
    [Fact]
    public void A_search_is_not_held_up_by_one_precise_value()
    {
        var job = LoadExample(
            "capacity-leaky-promoter.json",
            "parameters.r_on=0.41155971378360784",
            "parameters.r_off=0.2429781065806128"
        );
        var row = Solve(job).Single().Ok();
        Relative(0.21601094, row.Rate, 1e-6);
        Assert.InRange(row["evaluations"], 1, 30);
    }

    [Fact]
    public void What_it_cannot_give_is_refused_with_the_reason()
    {
        const string Large = "k_on=0.3 k_off=0.3 dark=0.1 off_stages=3 on_stages=3";
        var row = Eval("erlang", Large, "'derivatives': {'wrt': ['k_on'], 'order': 2}");
        Assert.Equal(
            "there is no d_k_on_d_k_on here: the method 'control-variates' gives first derivatives only",
            row.Message
        );
        Assert.True(double.IsFinite(row["d_k_on"]));

        row = Eval("erlang", "k_on=0.3 k_off=0.3 on_stages=5 off_stages=2", "'derivatives': {'wrt': ['dark']}");
        Assert.Contains("there is no d_dark here", row.Message);
        Assert.Contains("no distribution", Refusal(StudyOf("erlang", Large, $"'kind': 'distribution', {Variates}")));
        Assert.Contains("needs a chain or a network", Refusal(StudyOf("hawkes", "base=1 jump=1 decay=2", Variates)));
    }

    [Fact]
    public void A_tolerance_out_of_reach_ends_with_the_best_value_and_its_true_error()
    {
        const string Channel = "k_on=0.3 k_off=0.3 dark=0.1 gain=1";
        var row = Eval(Chains.CopiedTelegraph(3), $"{Channel} mix=1", "'tolerance': 1e-15");
        Assert.Equal("not_converged", row.Status);
        Assert.InRange(row.Error, 0, 1e-9);
        Near(Eval("telegraph", Channel, "'tolerance': 1e-13").Rate, row.Rate, 5 * row.Error, row);
    }
}
