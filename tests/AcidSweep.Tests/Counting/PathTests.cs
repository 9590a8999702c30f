using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace AcidSweep.Tests;

public class PathTests
{
    private const string Channel = "k_on=0.2 k_off=0.5 dark=0.3 gain=2";

    [Theory]
    [InlineData("telegraph", Channel, "exact")]
    [InlineData("telegraph", Channel, "marginal")]
    [InlineData("{'type': 'linear-filter', 'input': 'telegraph'}", Channel, "marginal")]
    [InlineData("gamma-filter", "mean=1 variance=1 relaxation=0.7", "marginal")]
    public void Simulated_counts_have_the_right_mean_and_variance(string model, string parameters, string simulation)
    {
        var known = Eval(model, parameters, "'outputs': ['mean_intensity', 'count_variance_slope']");
        var rows = Solve(
            StudyOf(
                model,
                parameters,
                $"'kind': 'simulate', 'simulation': '{simulation}', 'duration': 100, 'paths': 600"
            )
        );
        var (mean, variance) = rows.CountBy(row => row["path"]).Select(path => (double)path.Value).MeanVariance();
        Near(100 * known["mean_intensity"], mean, 4 * Math.Sqrt(variance / 600));
        Relative(100 * known["count_variance_slope"], variance, 4 * Math.Sqrt(2.0 / 600));
    }

    [Fact]
    public void The_filter_and_the_likelihood_follow_the_matrix_exponential()
    {
        double[] times = [1, 1.4, 1.4, 6, 6.01, 30];
        var file = TextFile("t", string.Join('\n', times));
        var rows = Solve(StudyOf("telegraph", Channel, "'kind': 'filter', 'events': 't'"), file);
        var modes = Matrix<double>
            .Build.DenseOfArray(
                new[,]
                {
                    { -0.5, 0.2 },
                    { 0.5, -2.8 },
                }
            )
            .Evd();
        Vector<double> posterior = Vector<double>.Build.Dense([5 / 7.0, 2 / 7.0]),
            intensities = Vector<double>.Build.Dense([0.3, 2.3]);
        double likelihood = 0;
        for (int i = 0; i < times.Length; i++)
        {
            posterior *=
                modes.EigenVectors
                * Matrix<double>.Build.Diagonal(2, 2, k =>
                    Math.Exp(modes.D[k, k] * (times[i] - times[Math.Max(i - 1, 0)]))
                )
                * modes.EigenVectors.Inverse();
            Near(posterior[1] / posterior.Sum(), rows[i].Ok()["p_on"], 1e-13);
            Near(posterior * intensities / posterior.Sum(), rows[i]["intensity"], 1e-13);
            likelihood += i == 0 ? 0 : Math.Log(posterior * intensities);
            posterior = posterior.PointwiseMultiply(intensities).Normalize(1);
        }

        Near(
            likelihood,
            Solve(StudyOf("telegraph", Channel, "'events': 't'"), file).Single().Ok()["log_likelihood"],
            1e-12
        );
    }

    [Fact]
    public void A_million_events_and_a_huge_gap_do_not_overflow()
    {
        var file = TextFile("t", string.Join('\n', Enumerable.Range(0, 1_000_000)) + "\n1e12");
        Relative(
            (1e6 * Math.Log(2)) - 2e12,
            Solve(
                    StudyOf("donsoff", "k_on=1 k_off=3 dark=2 gain=0", "'events': 't', 'outputs': 'log_likelihood'"),
                    file
                )
                .Single()
                .Ok()["log_likelihood"],
            1e-12
        );
    }

    [Fact]
    public void Times_out_of_order_are_named_by_line() =>
        Assert.Contains(
            "t, line 5: the time 2 is out of order",
            Refusal(StudyOf("telegraph", Channel, "'events': 't'"), TextFile("t", "# times\n1\n\n3\n2\n"))
        );

    [Fact]
    public void The_fit_recovers_the_parameters_of_its_events()
    {
        var fit = Solve(LoadExample("fit.json")).Single().Ok();
        Assert.All([("k_on", 0.05), ("k_off", 0.1), ("dark", 0.2), ("gain", 2)], truth =>
            Relative(truth.Item2, fit[truth.Item1], 0.35)
        );
    }

    [Fact]
    public void A_simulation_that_is_cut_short_says_so()
    {
        using var solver = Parse(StudyOf("hawkes", "base=1000 jump=0 decay=1", "'kind': 'simulate', 'duration': 1e9"))
            .CreateSolver();
        using var batch = solver.Solve(new(0, 1), TimeSpan.MaxValue, default);
        var first = new Row(Results.Row(batch.Tables[0], 0));
        Assert.Equal("not_converged", first.Status);
        Assert.Contains("cut short", first.Message);
    }

    [Fact]
    public void The_path_distance_exceeds_the_Wasserstein_distance_and_is_zero_between_equals()
    {
        var row = Solve(LoadExample("linear-filter-distance.json", "parameters.dark=1", "samples=20000")).Single().Ok();
        Assert.InRange(
            row["path_distance"],
            row["wasserstein"] - (4 * row["path_distance_error"]),
            2 * row["wasserstein"]
        );
        Relative(row["exact_count_variance_slope"], row["linear_count_variance_slope"], 1e-13);
        var same = Solve(
                "{'models': {'a': 'telegraph', 'b': 'erlang'}, 'parameters': {'k_on': 1, 'k_off': 2}, 'outputs': ['path_distance', 'wasserstein'], 'samples': 1000}"
            )
            .Single()
            .Ok();
        Near(0, same["path_distance"] + same["wasserstein"] + Math.Abs(same["difference"]), 1e-12);
    }
}
