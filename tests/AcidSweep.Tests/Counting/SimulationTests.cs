using CsCheck;

namespace AcidSweep.Tests;

/// <summary>The errors that simulations state. scripts/calibrate-simulation.py is the long form of this.</summary>
public class SimulationTests
{
    private const string ShortPath = "'method': 'monte-carlo', 'samples': 10000";
    private const double ShareWithinTwoErrors = 0.9;
    private const double MostErrors = 5;

    /// <summary>Both modes have the same mean intensity, so the intensity relaxes long before they switch.</summary>
    private const string TwoModes = """
        {'type': 'markov', 'states': {'off_a': 0, 'on_a': 1, 'off_b': 0, 'on_b': 1}, 'transitions': [
          {'from': 'off_a', 'to': 'on_a', 'rate': 2}, {'from': 'on_a', 'to': 'off_a', 'rate': 2},
          {'from': 'off_b', 'to': 'on_b', 'rate': 'k'}, {'from': 'on_b', 'to': 'off_b', 'rate': 'k'},
          {'from': 'off_a', 'to': 'off_b', 'rate': 'switch'}, {'from': 'off_b', 'to': 'off_a', 'rate': 'switch'},
          {'from': 'on_a', 'to': 'on_b', 'rate': 'switch'}, {'from': 'on_b', 'to': 'on_a', 'rate': 'switch'}]}
        """;

    [Fact]
    public void The_truth_is_within_two_errors_nine_times_in_ten_and_always_within_five()
    {
        const int Chains = 100;
        var slowModes = Gen.Select(Decades(-1.5, 0), Decades(-6, -1), (k, s) => (TwoModes, $"k={k} switch={s}"));
        var rareStates = Gen.Select(Decades(-5, -1), Decades(0, 3), (on, gain) =>
            ("telegraph", $"k_on={on} k_off=5 dark=1 gain={gain}")
        );
        var weakSignals = Gen.Select(Decades(0, 2), Decades(0.5, 2), (k, dark) =>
            ("telegraph", $"k_on={k} k_off={k} dark={dark}")
        );

        int seed = 0;
        List<double> deviations = [];
        ForAll(Gen.OneOf(slowModes, rareStates, weakSignals), Chains, chain =>
        {
            var (model, point) = chain;
            var row = Eval(model, point, $"{ShortPath}, 'seed': {++seed}");
            if (row.Status == "ok")
            {
                double truth = Eval(model, point, "'tolerance': 1e-6").Ok().Rate;
                Near(truth, row.Rate, MostErrors * row.Error, row);
                deviations.Add(Math.Abs(row.Rate - truth) / row.Error);
            }
        });
        Assert.InRange(deviations.Count, Chains / 3, Chains - 1);
        Assert.InRange(deviations.Count(one => one <= 2), ShareWithinTwoErrors * deviations.Count, Chains);
    }

    /// <summary>The rate is the mean of the two modes' rates, and the path has only that of one.</summary>
    [Fact]
    public void A_path_that_never_leaves_one_mode_is_not_ok_and_its_error_reaches_the_truth()
    {
        const double Truth = 0.1883;
        var row = Solve(StudyLoader.BuiltIn.Load(DataPath("modal-gating.json"), ["samples=100000"])).Single();
        Assert.Equal("not_converged", row.Status);
        Assert.Contains("slow mode", row.Message);
        Near(Truth, row.Rate, 2 * row.Error, row);
    }

    /// <summary>The first output meets the tolerance on the first path, and the second needs a longer one.</summary>
    [Fact]
    public void A_second_output_is_held_to_the_tolerance_too()
    {
        const double Tolerance = 1e-2;
        const double Truth = 0.005696;
        const string Keys = "'method': 'monte-carlo', 'outputs': ['mean_phi', 'information_rate'], 'errors': true";
        var row = Eval("telegraph", "k_on=0.002 k_off=0.002 dark=5", Keys).Ok();
        Relative(Truth, row.Rate, Tolerance, row);
        Assert.InRange(row["information_rate_error"], 0, Tolerance * row.Rate);
    }
}
