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
        const int Paths = 600;
        const int Duration = 100;
        var known = Eval(model, parameters, "'outputs': ['mean_intensity', 'count_variance_slope']").Ok();
        string keys = $"'kind': 'simulate', 'simulation': '{simulation}', 'duration': {Duration}, 'paths': {Paths}";
        var events = Solve(StudyOf(model, parameters, keys));
        double[] counts = [.. events.CountBy(row => row["path"]).Select(path => (double)path.Value)];
        Assert.Equal(Paths, counts.Length);

        // Four standard errors of a sample's mean, and of a normal sample's variance.
        var (mean, variance) = counts.MeanVariance();
        Near(Duration * known["mean_intensity"], mean, 4 * Math.Sqrt(variance / Paths));
        Relative(Duration * known["count_variance_slope"], variance, 4 * Math.Sqrt(2.0 / Paths));
    }

    [Fact]
    public void The_filter_and_the_likelihood_follow_the_matrix_exponential()
    {
        double[] times = [1, 1.4, 1.4, 6, 6.01, 30];
        var file = TextFile("t", string.Join('\n', times));
        var rows = Solve(StudyOf("telegraph", Channel, "'kind': 'filter', 'events': 't'"), file);

        var intensities = Vector<double>.Build.Dense([0.3, 2.3]);
        var generator = Matrix<double>.Build.DenseOfRowArrays([-0.2, 0.2], [0.5, -0.5]);
        var silentGenerator = generator - Matrix<double>.Build.DenseOfDiagonalVector(intensities);
        var posterior = Vector<double>.Build.Dense([5 / 7.0, 2 / 7.0]);
        double likelihood = 0;
        for (int i = 0; i < times.Length; i++)
        {
            if (i > 0)
            {
                posterior *= Exponential(silentGenerator, times[i] - times[i - 1]);
                likelihood += Math.Log(posterior * intensities);
            }

            Near(posterior[1] / posterior.Sum(), rows[i].Ok()["p_on"], 1e-13);
            Near(posterior * intensities / posterior.Sum(), rows[i]["intensity"], 1e-13);
            posterior = posterior.PointwiseMultiply(intensities).Normalize(1);
        }

        var total = Solve(StudyOf("telegraph", Channel, "'events': 't'"), file).Single().Ok();
        Near(likelihood, total["log_likelihood"], 1e-12);
    }

    [Fact]
    public void A_million_events_and_a_huge_gap_do_not_overflow()
    {
        var file = TextFile("t", string.Join('\n', Enumerable.Range(0, 1_000_000)) + "\n1e12");
        string poisson = StudyOf(
            "donsoff",
            "k_on=1 k_off=3 dark=2 gain=0",
            "'events': 't', 'outputs': 'log_likelihood'"
        );
        var row = Solve(poisson, file).Single().Ok();
        Relative((1e6 * Math.Log(2)) - 2e12, row["log_likelihood"], 1e-12);
    }

    [Fact]
    public void Times_out_of_order_are_named_by_line()
    {
        string refusal = Refusal(StudyOf("telegraph", Channel, "'events': 't'"), TextFile("t", "# times\n1\n\n3\n2\n"));
        Assert.Contains("t, line 5, column 1 ('times'): the time 2 is out of order", refusal);
    }

    [Fact]
    public void The_fit_recovers_the_parameters_of_its_events()
    {
        var fit = Solve(LoadExample("fit.json")).Single().Ok();
        (string Name, double Value)[] truths = [("k_on", 0.05), ("k_off", 0.1), ("dark", 0.2), ("gain", 2)];
        Assert.All(truths, truth => Relative(truth.Value, fit[truth.Name], 0.35));
    }

    [Fact]
    public void A_simulation_that_is_cut_short_says_so()
    {
        var study = Parse(StudyOf("hawkes", "base=1000 jump=0 decay=1", "'kind': 'simulate', 'duration': 1e9"));
        using var solver = study.CreateSolver();
        using var batch = solver.Solve(new(0, 1), TimeSpan.MaxValue, default);
        var first = new Row(Results.Row(batch.Tables[0], 0));
        Assert.Equal("not_converged", first.Status);
        Assert.Contains("cut short", first.Message);
    }

    [Fact]
    public void The_path_distance_exceeds_the_Wasserstein_distance()
    {
        var row = Solve(LoadExample("linear-filter-distance.json", "parameters.dark=1", "samples=20000")).Single().Ok();
        double least = row["wasserstein"] - (4 * row["path_distance_error"]);
        Assert.InRange(row["path_distance"], least, 2 * row["wasserstein"]);
        Relative(row["exact_count_variance_slope"], row["linear_count_variance_slope"], 1e-13);
    }

    [Fact]
    public void All_distances_are_zero_between_equal_models()
    {
        const string Study = """
            {'models': {'a': 'telegraph', 'b': 'erlang'}, 'parameters': {'k_on': 1, 'k_off': 2},
             'outputs': ['path_distance', 'wasserstein'], 'samples': 1000}
            """;
        var row = Solve(Study).Single().Ok();
        Near(0, row["path_distance"] + row["wasserstein"] + Math.Abs(row["difference"]), 1e-12);
    }

    /// <summary>exp(matrix·time) from the eigenvalues, which the filter under test never finds.</summary>
    private static Matrix<double> Exponential(Matrix<double> matrix, double time)
    {
        var modes = matrix.Evd();
        var decays = Matrix<double>.Build.DenseOfDiagonalVector((modes.D.Diagonal() * time).PointwiseExp());
        return modes.EigenVectors * decays * modes.EigenVectors.Inverse();
    }
}
