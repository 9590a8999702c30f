using AcidSweep.Counting;
using MathNet.Numerics;

namespace AcidSweep.Tests;

public class MethodTests
{
    private const string BirthDeathFilter = "{'type': 'linear-filter', 'input': 'birth-death'}";

    /// <summary>
    /// A model, its parameters, three intensities inside its law, and a method to compare with the default.
    /// </summary>
    public static TheoryData<string, string, double[], string> Comparisons()
    {
        TheoryData<string, string, double[], string> cases = [];
        string[] all = ["grid", "direct", "monte-carlo"];
        string[] withoutDirect = ["grid", "monte-carlo"];
        Add("telegraph", "k_on=0.1 k_off=0.3", [0.2, 0.6, 0.9], all);
        Add("telegraph", "k_on=0.1 k_off=0.1 dark=0.1", [0.3, 0.6, 0.9], all);
        Add("donsoff", "k_on=0.04 k_off=0.8", [0.2, 0.6, 0.9], withoutDirect);
        Add("donsoff", "k_on=0.5 k_off=0.4 dark=0.3", [0.7, 0.9, 1.05], withoutDirect);
        Add("hawkes", "base=0.75 jump=0.6 decay=1", [0.9, 2, 3], all);
        Add(BirthDeathFilter, "mean=10 relaxation=0.5", [7, 10, 14], all);
        Add("gamma-filter", "mean=2 variance=1 relaxation=0.65", [1.5, 2, 2.7], withoutDirect);
        return cases;

        void Add(string model, string parameters, double[] levels, string[] methods)
        {
            foreach (string method in methods)
            {
                cases.Add(model, parameters, levels, method);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Comparisons))]
    public void All_methods_agree_within_their_stated_errors(
        string model,
        string parameters,
        double[] levels,
        string method
    )
    {
        bool simulated = method == "monte-carlo";

        // The Gamma filter's cells are shared between two dimensions, and 2,000 leave an error too large to trust.
        int cells = model == "gamma-filter" ? 5000 : 600;
        string methodKeys = $"'method': '{method}', " + (simulated ? "'samples': 40000" : $"'cells': {cells}");
        int errorsAllowed = simulated ? 4 : 1;

        string[] outputs = ["mean_intensity", "acid_variance", model == "hawkes" ? "mean_phi" : "information_rate"];
        foreach (string output in outputs)
        {
            var exact = Eval(model, parameters, $"'outputs': '{output}'");
            var other = Eval(model, parameters, $"'outputs': '{output}', {methodKeys}");
            AssertAgreement(exact, other, output);
        }

        string distribution = $"'kind': 'distribution', 'at': [{string.Join(',', levels)}]";
        var exactLaw = Solve(StudyOf(model, parameters, distribution));
        var otherLaw = Solve(StudyOf(model, parameters, $"{distribution}, {methodKeys}"));
        Assert.Equal(levels, exactLaw.Select(row => row["intensity"]));
        Assert.Equal(levels, otherLaw.Select(row => row["intensity"]));
        Nonempty.AllPairs(exactLaw, otherLaw, (exact, other) =>
        {
            // Outside the law every method gives 0 or 1, and within a huge error any two values agree.
            Assert.InRange(exact["cdf"], 0.01, 0.999);
            Assert.InRange(other.Error, 0, 0.05);
            AssertAgreement(exact, other, "cdf");
        });

        void AssertAgreement(Row exact, Row other, string column)
        {
            Assert.Equal(method, other.Text("method"));
            Near(exact.Ok()[column], other.Ok()[column], exact.Error + (errorsAllowed * other.Error), other);
        }
    }

    [Theory]
    [InlineData("telegraph", "k_on=0.1 k_off=0.1", "dark", 0.1, "information_rate")]
    [InlineData("hawkes", "base=0.75 jump=0.6", "decay", 1, "mean_phi")]
    public void Simulated_intervals_cover_the_exact_value_95_times_in_100(
        string model,
        string parameters,
        string last,
        double value,
        string output
    )
    {
        double exact = Eval(model, $"{parameters} {last}={value}", $"'outputs': '{output}'").Ok()[output];

        // An axis that changes nothing gives 400 points with a random stream each.
        string copies = $"{parameters} {last}='{value}+0*copy' copy={{'from':1,'to':400,'step':1}}";
        var rows = Solve(StudyOf(model, copies, $"'outputs': '{output}', 'method': 'monte-carlo', 'samples': 5000"));
        int covered = rows.Count(row => Math.Abs(row.Ok()[output] - exact) <= 1.96 * row.Error);

        // 380 are expected, give or take three standard deviations of a binomial count.
        Assert.Equal(400, rows.Length);
        Assert.InRange(covered, 367, 393);
    }

    [Theory]
    [InlineData("gamma-filter")]
    [InlineData("linear-filter")]
    public void The_tabulated_law_has_the_right_mean_and_a_density_that_fits_it(string model)
    {
        var rows = Solve(StudyOf(model, "mean=2 variance=[0.2,4] relaxation=[0.05,0.3,2]", "'kind': 'distribution'"));
        Row[][] laws = [.. rows.GroupBy(row => row.Ok()["index"]).Select(law => law.ToArray())];
        Assert.Equal(6, laws.Length);
        Assert.All(laws, law =>
        {
            double mean = law[0]["intensity"] + Trapezoid(law, row => 1 - row["cdf"]);
            Near(2, mean, 1e-4, law[0]);

            // The density may be infinite at the lower edge, so it is integrated from the bulk on.
            Row[] upper = [.. law.SkipWhile(row => row["cdf"] < 0.3)];
            Near(1 - upper[0]["cdf"], Trapezoid(upper, row => row["pdf"]), 5e-3, law[0]);
        });
    }

    [Fact]
    public void Hawkes_without_jumps_is_exactly_Poisson()
    {
        const string Poisson = "base=3 jump=0 decay=1";
        const string Outputs =
            "['mean_intensity', 'acid_variance', 'mean_phi', 'count_variance_slope', 'log_likelihood']";
        string study = StudyOf("hawkes", Poisson, $"'events': 't', 'outputs': {Outputs}");
        var row = Solve(study, TextFile("t", "1\n2\n2\n5")).Single().Ok();
        Assert.Equal(3, row["mean_intensity"]);
        Assert.Equal(0, row["acid_variance"]);
        Assert.Equal(3 * Math.Log(3), row["mean_phi"]);
        Assert.Equal(3, row["count_variance_slope"]);
        Near((3 * Math.Log(3)) - 12, row["log_likelihood"], 1e-14);

        var law = Solve(StudyOf("hawkes", Poisson, "'kind': 'distribution', 'at': [2.9, 3]"));
        Assert.Equal([0, 1], law.Select(level => level["cdf"]));
    }

    [Theory]
    [InlineData("donsoff", "k_on=1 k_off=1", "direct")]
    [InlineData("{'type': 'formula', 'outputs': {'y': 'x'}}", "x=1", "grid")]
    public void A_method_that_does_not_apply_is_refused(string model, string parameters, string method) =>
        Assert.Contains("does not apply", Refusal(StudyOf(model, parameters, $"'method': '{method}'")));

    [Fact]
    public void The_cell_method_takes_a_users_own_process()
    {
        var law = CellMethod.Solve(new RisingHazard(), 1000, [0.5, 1]);
        Near(Math.Sqrt(2 / Math.PI), law.Mean, law.MeanError);
        Near(SpecialFunctions.Erf(1 / Math.Sqrt(2)), law.Cdf[1], law.CdfError);
        Assert.InRange(law.CdfError, 0, 1e-3);
    }

    private static double Trapezoid(Row[] law, Func<Row, double> integrand)
    {
        double sum = 0;
        foreach (var (lower, upper) in law.Zip(law.Skip(1)))
        {
            sum += (upper["intensity"] - lower["intensity"]) * (integrand(lower) + integrand(upper)) / 2;
        }

        return sum;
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
