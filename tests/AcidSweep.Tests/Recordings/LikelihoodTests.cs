using AcidSweep.Counting;
using MathNet.Numerics.LinearAlgebra;

namespace AcidSweep.Tests;

/// <summary>
/// Windows and trials, against closed forms and plain implementations that share no code with the product.
/// </summary>
public class LikelihoodTests : Scratch
{
    private const double WindowStart = 0.25;
    private const double WindowEnd = 7;
    private const string Keys = "'file': 'e.txt', 'layout': 'rows'";
    private const string Windowed = $"'events': {{{Keys}, 'window': [0.25, 7]}}";

    private static readonly double[][] Trials =
    [
        [0.5, 0.75, 0.75, 4],
        [],
        [6.5],
    ];
    private static readonly (string, byte[]) Lines = TextFile("e.txt", "0.1 0.5 0.75 0.75 4\nNaN\n6.5 8\n");

    public static TheoryData<string, string> Models =>
        new()
        {
            { "telegraph", "k_on=0.3 k_off=0.5 dark=0.2 gain=2" },
            { "donsoff", "k_on=0.3 k_off=0.5 split=0.3" },
            { "erlang", "k_on=0.3 k_off=0.5 dark=0.1 on_stages=5 off_stages=6" },
            { "coxian", "k_on=0.3 k_off=0.5 on_time_2=3" },
            { Chains.BirthDeath(12), "birth=1 death=0.5 gain=0.4" },
            { "hawkes", "base=0.4 jump=0.9 decay=1.5" },
            { "linear-filter", "mean=1 variance=0.6 relaxation=0.7" },
            { "gamma-filter", "mean=1 variance=0.6 relaxation=0.7" },
            { "{'type': 'gamma-filter', 'input': 'birth-death'}", "mean=2 relaxation=0.7" },
        };

    [Theory]
    [InlineData("telegraph", "k_on=0.3 k_off=0.5 dark=1.7 gain=0")]
    [InlineData("hawkes", "base=1.7 jump=0 decay=1")]
    public void A_constant_intensity_has_the_likelihood_of_a_Poisson_process(string model, string parameters)
    {
        Relative(
            (5 * Math.Log(1.7)) - (3 * 1.7 * (WindowEnd - WindowStart)),
            Likelihood(model, parameters, Windowed),
            1e-14
        );

        // Without a window, each trial runs from its first event, which is given, to its last.
        Relative(
            (5 * Math.Log(1.7)) - (1.7 * (3.9 + 1.5)),
            Likelihood(model, parameters, $"'events': {{{Keys}}}"),
            1e-14
        );
    }

    [Fact]
    public void A_chain_agrees_with_products_of_matrix_exponentials()
    {
        var emits = Matrix<double>.Build.DenseOfDiagonalArray([0.2, 2.2]);
        var silent = (Matrix<double>.Build.DenseOfRowArrays([-0.3, 0.3], [0.5, -0.5]) - emits).Evd();
        double expected = Trials.Sum(times =>
        {
            var joint = Vector<double>.Build.DenseOfArray([0.5 / 0.8, 0.3 / 0.8]);
            foreach (var (before, time) in times.Prepend(WindowStart).Zip(times))
            {
                joint = joint * Silence(time - before) * emits;
            }

            return Math.Log((joint * Silence(WindowEnd - times.LastOrDefault(WindowStart))).Sum());
        });
        Relative(expected, Likelihood("telegraph", "k_on=0.3 k_off=0.5 dark=0.2 gain=2", Windowed), 1e-13);

        Matrix<double> Silence(double time) =>
            silent.EigenVectors
            * Matrix<double>.Build.DenseOfDiagonalVector((time * silent.D.Diagonal()).PointwiseExp())
            * silent.EigenVectors.Inverse();
    }

    [Fact]
    public void A_Hawkes_process_agrees_with_the_double_sum()
    {
        double expected = Trials.Sum(times =>
            times
                .Select((time, i) => Math.Log(0.4 + times[..i].Sum(earlier => 0.9 * Math.Exp(-1.5 * (time - earlier)))))
                .Sum()
            - (0.4 * (WindowEnd - WindowStart))
            - times.Sum(time => 0.9 / 1.5 * (1 - Math.Exp(-1.5 * (WindowEnd - time))))
        );
        Relative(expected, Likelihood("hawkes", "base=0.4 jump=0.9 decay=1.5", Windowed), 1e-13);
    }

    /// <summary>
    /// Eq. (21) of Sinzger-D'Angelo and Koeppl, in the mean M and the variance S, by the midpoint rule.
    /// </summary>
    [Fact]
    public void The_Gamma_filter_agrees_with_small_steps_of_its_equations()
    {
        const int Steps = 20_000;
        const double Variance = 0.6;
        const double Relaxation = 0.7;
        double expected = 0;
        foreach (double[] times in Trials)
        {
            (double m, double s) = (1, Variance);
            foreach (var (before, time) in times.Prepend(WindowStart).Zip(times.Append(WindowEnd)))
            {
                double step = (time - before) / Steps;
                for (int i = 0; i < Steps; i++)
                {
                    var half = (M: m + (step / 2 * Drift(m, s).M), S: s + (step / 2 * Drift(m, s).S));
                    expected -= step * half.M;
                    (m, s) = (m + (step * Drift(half.M, half.S).M), s + (step * Drift(half.M, half.S).S));
                }

                expected += time == WindowEnd ? 0 : Math.Log(m);
                (m, s) = (m + (s / m), s + (s * s / (m * m)));
            }
        }

        Relative(expected, Likelihood("gamma-filter", "mean=1 variance=0.6 relaxation=0.7", Windowed), 1e-7);

        static (double M, double S) Drift(double m, double s) =>
            ((Relaxation * (1 - m)) - s, (2 * Relaxation * ((Variance * m) - s)) - (2 * s * s / m));
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Trials_add_and_the_filter_has_each_term(string model, string parameters)
    {
        var rows = Solve(StudyOf(model, parameters, $"'kind': 'filter', 'events': {{{Keys}}}"), Lines);
        Assert.Equal([0, 0, 0, 0, 0, 2, 2], rows.Select(row => row.Ok()["trial"]));
        Assert.Equal([0, 5], rows.Index().Where(row => row.Item.Cells["compensator"] is null).Select(row => row.Index));
        double sum = rows.Where(row => row["compensator"] >= 0)
            .Sum(row => Math.Log(row["intensity"]) - row["compensator"]);
        Relative(sum, Likelihood(model, parameters, $"'events': {{{Keys}}}"), 1e-9);

        // An event at the window's end would add just the logarithm of its intensity.
        var closed = TextFile(
            "e.txt",
            string.Concat(Trials.Select(times => string.Join(' ', times.Append(WindowEnd)) + " \n"))
        );
        rows = Solve(StudyOf(model, parameters, $"'kind': 'filter', {Windowed}, 'at': [0, 0.6, 5, 9]"), closed);
        sum = rows.Sum(row => (row["time"] < WindowEnd ? Math.Log(row["intensity"]) : 0) - row["compensator"]);
        Relative(sum, Likelihood(model, parameters, Windowed), 1e-9);
    }

    [Fact]
    public void A_program_gives_trials_and_a_window_as_a_file_does()
    {
        var study = new SweepStudy
        {
            Model = "hawkes",
            Parameters =
            {
                ["base"] = 0.4,
                ["jump"] = 0.9,
                ["decay"] = 1.5,
            },
            Settings = new CountingSettings { Events = Recording.OfTrials(Trials).Within(WindowStart, WindowEnd) },
        };
        var job = StudyLoader.BuiltIn.Prepare(study);
        var resent = StudyLoader.BuiltIn.Parse(job.Source.Json, "s", Folder, job.Source.Files.ToDictionary());
        double expected = Likelihood("hawkes", "base=0.4 jump=0.9 decay=1.5", Windowed);
        Assert.Equal([expected, expected], new[] { job, resent }.Select(one => Solve(one).Single()["log_likelihood"]));
    }

    private static double Likelihood(string model, string parameters, string events) =>
        Solve(StudyOf(model, parameters, events), Lines).Single().Ok()["log_likelihood"];
}
