using AcidSweep.Counting;

namespace AcidSweep.Tests;

public class MethodTests
{
    public static TheoryData<string, string, string> Processes =>
        new()
        {
            { "telegraph", "k_on=0.1 k_off=0.3", "grid direct monte-carlo" },
            { "telegraph", "k_on=0.1 k_off=0.1 dark=0.1", "grid direct monte-carlo" },
            { "donsoff", "k_on=0.04 k_off=0.8", "grid monte-carlo" },
            { "donsoff", "k_on=0.5 k_off=0.4 dark=0.3", "grid monte-carlo" },
            { "hawkes", "base=0.75 jump=0.6 decay=1", "grid direct monte-carlo" },
            {
                "{'type': 'linear-filter', 'input': 'birth-death'}",
                "mean=10 relaxation=0.5",
                "grid direct monte-carlo"
            },
            { "gamma-filter", "mean=2 variance=1 relaxation=0.65", "grid monte-carlo" },
        };

    [Theory]
    [MemberData(nameof(Processes))]
    public void All_methods_agree_within_their_stated_errors(string model, string parameters, string methods)
    {
        string at =
            $"'kind': 'distribution', 'at': {(parameters.Contains("mean=10") ? "[7, 10, 14]" : "[0.6, 0.9, 2]")}";
        var law = Solve(StudyOf(model, parameters, at));
        foreach (string method in methods.Split(' '))
        {
            (string keys, int sigmas) =
                method == "monte-carlo"
                    ? ("'method': 'monte-carlo', 'samples': 40000", 4)
                    : ($"'method': '{method}', 'cells': 600", 1);
            foreach (
                string output in new[]
                {
                    "mean_intensity",
                    "acid_variance",
                    model == "hawkes" ? "mean_phi" : "information_rate",
                }
            )
            {
                Row exact = Eval(model, parameters, $"'outputs': '{output}'").Ok(),
                    other = Eval(model, parameters, $"'outputs': '{output}', {keys}").Ok();
                Assert.Equal(method, other.Text("method"));
                Near(exact[output], other[output], exact.Error + (sigmas * other.Error), other);
            }

            Assert.All(law.Zip(Solve(StudyOf(model, parameters, $"{at}, {keys}"))), pair =>
                Near(
                    pair.First.Ok()["cdf"],
                    pair.Second.Ok()["cdf"],
                    pair.First.Error + (sigmas * pair.Second.Error),
                    pair.Second
                )
            );
        }
    }

    [Theory]
    [InlineData("telegraph", "k_on=0.1 k_off=0.1 dark=0.1", "information_rate")]
    [InlineData("hawkes", "base=0.75 jump=0.6 decay=1", "mean_phi")]
    public void Simulated_intervals_cover_the_exact_value_95_times_in_100(
        string model,
        string parameters,
        string output
    )
    {
        double exact = Eval(model, parameters, $"'outputs': '{output}'")[output];
        var rows = Solve(
            StudyOf(
                model,
                $"{parameters} copy={{'from':1,'to':400,'step':1}}"
                    .Replace("dark=0.1", "dark='0.1+0*copy'")
                    .Replace("decay=1", "decay='1+0*copy'"),
                $"'outputs': '{output}', 'method': 'monte-carlo', 'samples': 5000"
            )
        );

        // Three standard deviations of a binomial count.
        Assert.InRange(rows.Count(row => Math.Abs(row.Ok()[output] - exact) <= 1.96 * row.Error), 367, 393);
    }

    [Theory]
    [InlineData("gamma-filter")]
    [InlineData("linear-filter")]
    public void The_tabulated_law_has_the_right_mean_and_a_density_that_fits_it(string model) =>
        Assert.All(
            Solve(StudyOf(model, "mean=2 variance=[0.2,4] relaxation=[0.05,0.3,2]", "'kind': 'distribution'"))
                .GroupBy(row => row["index"]),
            law =>
            {
                var steps = law.Zip(law.Skip(1), (a, b) =>
                        (
                            Width: b.Ok()["intensity"] - a["intensity"],
                            Cdf: (a["cdf"] + b["cdf"]) / 2,
                            Pdf: (a["pdf"] + b["pdf"]) / 2
                        )
                    )
                    .ToArray();
                Near(2, law.First()["intensity"] + steps.Sum(step => step.Width * (1 - step.Cdf)), 1e-4, law.First());

                // The density may be infinite at the lower edge.
                int bulk = law.Count(row => row["cdf"] < 0.3);
                Near(
                    1 - law.ElementAt(bulk)["cdf"],
                    steps.Skip(bulk).Sum(step => step.Width * step.Pdf),
                    5e-3,
                    law.First()
                );
            }
        );

    [Fact]
    public void Hawkes_without_jumps_is_exactly_Poisson()
    {
        var row = Solve(
                StudyOf(
                    "hawkes",
                    "base=3 jump=0 decay=1",
                    "'events': 't', 'outputs': ['mean_intensity', 'acid_variance', 'mean_phi', 'count_variance_slope', 'log_likelihood']"
                ),
                TextFile("t", "1\n2\n2\n5")
            )
            .Single()
            .Ok();
        Assert.Equal(
            [3, 0, 3 * Math.Log(3), 3],
            new[] { row["mean_intensity"], row["acid_variance"], row["mean_phi"], row["count_variance_slope"] }
        );
        Near((3 * Math.Log(3)) - 12, row["log_likelihood"], 1e-14);
        Assert.Equal(
            [0, 1],
            Solve(StudyOf("hawkes", "base=3 jump=0 decay=1", "'kind': 'distribution', 'at': [2.9, 3]"))
                .Select(level => level["cdf"])
        );
    }

    [Fact]
    public void A_method_that_does_not_apply_is_refused()
    {
        Assert.Contains("does not apply", Refusal(StudyOf("donsoff", "k_on=1 k_off=1", "'method': 'direct'")));
        Assert.Contains(
            "does not apply",
            Refusal(StudyOf("{'type': 'formula', 'outputs': {'y': 'x'}}", "x=1", "'method': 'grid'"))
        );
    }

    [Fact]
    public void The_cell_method_takes_a_users_own_process()
    {
        var law = CellMethod.Solve(new RisingHazard(), 1000, [0.5, 1]);
        Near(Math.Sqrt(2 / Math.PI), law.Mean, law.MeanError);
        Near(MathNet.Numerics.SpecialFunctions.Erf(1 / Math.Sqrt(2)), law.Cdf[1], law.CdfError);
        Assert.InRange(law.CdfError, 0, 1e-3);
    }

    /// <summary>A renewal process whose intensity is the time since the last event, and so half-normal.</summary>
    private sealed class RisingHazard : CountingProcess
    {
        public override int StateSize => 1;

        public override IReadOnlyList<(double Min, double Max)> StatisticRange => [];

        public override void Start(ReadOnlySpan<double> statistic, Span<double> state) => state[0] = 0;

        public override void Drift(ReadOnlySpan<double> state, Span<double> rate) => rate[0] = 1;

        public override double Intensity(ReadOnlySpan<double> state) => state[0];

        public override void Jump(ReadOnlySpan<double> state, Span<double> statistic) { }
    }
}
