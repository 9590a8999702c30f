namespace AcidSweep.Tests;

/// <summary>The default distribution of the telegraph, over the range that docs/models.md promises.</summary>
public class TelegraphLawTests
{
    private const string Rates = "{'from':0.001,'to':1000,'count':7,'scale':'log'}";
    private const int DefaultLevels = 1001;

    [Theory]
    [InlineData(0)]
    [InlineData(1e-3)]
    [InlineData(0.1)]
    [InlineData(10)]
    public void It_is_ok_at_all_its_levels_and_has_the_right_mean(double dark)
    {
        var rows = Solve(StudyOf("telegraph", $"k_on={Rates} k_off={Rates} dark={dark}", "'kind': 'distribution'"));
        Nonempty.All(rows.GroupBy(row => row["index"]).Select(law => law.ToArray()), law =>
        {
            var first = law[0].Ok();
            Assert.Equal(DefaultLevels, law.Length);
            Assert.Equal(0, first["cdf"]);
            Near(1, law[^1]["cdf"], first.Error, first);

            // The mean is the area above the distribution function, which rises from each level to the next.
            double least = first["intensity"] + Area(law, (_, upper) => 1 - upper["cdf"] - first.Error);
            double most = first["intensity"] + Area(law, (lower, _) => 1 - lower["cdf"] + first.Error);
            Assert.InRange(dark + (first["k_on"] / (first["k_on"] + first["k_off"])), least, most);
        });
    }

    /// <summary>
    /// Every event leads to the intensity 1, and a gap outlasts t with the chance S(t) = w₁e^(−ω₁t) + w₂e^(−ω₂t). The
    /// intensity is then −S′/S, and the share of time spent below that is the mean intensity times the rest of ∫ S.
    /// </summary>
    [Fact]
    public void Without_dark_current_it_is_that_of_a_renewal_process()
    {
        // The roots below lose up to four digits, and the law magnifies the rounding of a level.
        const double Tolerance = 1e-9;
        double[] rates = [0.01, 0.1, 1, 10, 100];
        Nonempty.All(rates.SelectMany(on => rates.Select(off => (on, off))), point =>
        {
            var (on, off) = point;
            double gap = Math.Sqrt(Math.Pow(1 + on + off, 2) - (4 * on));
            double fast = (1 + on + off + gap) / 2;
            double slow = on / fast;
            foreach (double time in (double[])[0.1 / gap, 1 / gap, 4 / gap])
            {
                double slowTerm = (fast - 1) / gap * Math.Exp(-slow * time);
                double fastTerm = (1 - slow) / gap * Math.Exp(-fast * time);
                double level = ((slow * slowTerm) + (fast * fastTerm)) / (slowTerm + fastTerm);
                double share = on / (on + off) * ((slowTerm / slow) + (fastTerm / fast));
                var row = Eval("telegraph", $"k_on={on} k_off={off}", $"'kind': 'distribution', 'at': [{level}]");
                Near(share, row.Ok()["cdf"], Tolerance, row);
            }
        });
    }

    [Fact]
    public void The_default_levels_are_ok_at_moderate_rates_without_dark_current()
    {
        const string Moderate = "[0.01,0.1,1,10,100]";
        var rows = Solve(StudyOf("telegraph", $"k_on={Moderate} k_off={Moderate}", "'kind': 'distribution'"));
        Assert.Equal(25 * DefaultLevels, rows.Count(row => row.Status == "ok"));
    }

    /// <summary>Collocation shares nothing with the method of steps but the filter.</summary>
    [Theory]
    [InlineData("k_on=0.3 k_off=3 dark=0.1")]
    [InlineData("k_on=0.01 k_off=0.01 dark=1")]
    [InlineData("k_on=2 k_off=0.5 dark=10")]
    public void With_dark_current_it_has_the_variance_that_collocation_finds(string point)
    {
        // The trapezoid rule on 1,000 intervals.
        const double Tolerance = 1e-4;
        var moments = Eval("telegraph", point, "'outputs': ['mean_intensity', 'acid_variance']").Ok();
        var law = Solve(StudyOf("telegraph", point, "'kind': 'distribution'"));
        double edge = law[0].Ok()["intensity"];
        double aboutEdge = Area(law, (lower, upper) => Integrand(lower) + Integrand(upper));
        double expected = moments["acid_variance"] + Math.Pow(moments["mean_intensity"] - edge, 2);
        Relative(expected, aboutEdge, Tolerance);

        double Integrand(Row row) => (row["intensity"] - edge) * (1 - row["cdf"]);
    }

    /// <summary>The sum over the intervals between levels of each one's width times a height.</summary>
    private static double Area(Row[] law, Func<Row, Row, double> height) =>
        law.Zip(law.Skip(1), (lower, upper) => (upper["intensity"] - lower["intensity"]) * height(lower, upper)).Sum();
}
