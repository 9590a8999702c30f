namespace AcidSweep.Tests;

/// <summary>Outputs and their derivatives against mpmath: each is right, or its row is not ok.</summary>
public class HighPrecisionTests
{
    /// <summary>The default of all these solvers.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>The reference with dark current is a collocation, and its derivatives are less good than it.</summary>
    private const double ReferenceError = 1e-14;

    /// <summary>Some points are there because they are extreme, and may be refused. Most may not.</summary>
    private const double LeastShareOk = 0.9;

    /// <summary>What a derivative that is ok must keep at least. None of these is near a zero.</summary>
    private const double LeastAccuracy = 1e-3;

    private static readonly string[] Columns = ["value", "first", "second", "third"];

    [Theory]
    [InlineData("information_rate", 1)]
    [InlineData("information_rate", 2)]
    [InlineData("information_rate", 3)]
    [InlineData("log_likelihood", 1)]
    [InlineData("log_likelihood", 3)]
    public void What_is_ok_is_within_its_tolerance(string output, int order)
    {
        Row[] references = ReferencesFor(output);
        int ok = 0;
        Nonempty.All(references, expected =>
        {
            var row = SolveWithErrors(expected, order);
            Near(expected["value"], row[output], row.Error + (ReferenceError * Math.Abs(row[output])), row);
            if (row.Status == "ok")
            {
                ok++;
                AssertDerivativesAreRight(expected, row, order);
            }
        });
        Assert.InRange(ok, LeastShareOk * references.Length, references.Length);
    }

    [Fact]
    public void Log_likelihoods_are_good_to_thirteen_digits() =>
        Nonempty.All(ReferencesFor("log_likelihood"), expected =>
            Relative(expected["value"], SolveWithErrors(expected, order: 1)["log_likelihood"], 1e-13, expected)
        );

    /// <summary>Two events, whose gap is so short that the hazard's eˣ − 1 would cancel.</summary>
    [Fact]
    public void A_hawkes_likelihood_has_the_digits_that_it_claims()
    {
        string study = StudyOf("hawkes", "base=1 jump=0.5 decay=1", "'events': 't', 'outputs': 'log_likelihood'");
        var row = Solve(study, TextFile("t", "0\n0.05")).Single().Ok();
        Near(0.3146893692923225, row["log_likelihood"], row.Error);
        Assert.InRange(row.Error, 0, 1e-14);
    }

    /// <summary>The right values have six digits.</summary>
    [Theory]
    [InlineData(1e-4, -5.98863e-4)]
    [InlineData(1e-5, -5.99886e-5)]
    [InlineData(1e-6, -5.99989e-6)]
    public void A_third_derivative_is_right_where_the_roots_merge(double off, double expected)
    {
        var row = Eval("telegraph", $"k_on=1 k_off={off}", "'derivatives': {'wrt': 'k_on', 'order': 3}").Ok();
        Relative(expected, row["d_k_on_d_k_on_d_k_on"], 1e-6);
    }

    private static Row[] ReferencesFor(string output) =>
        [.. Reference("high-precision.csv").Where(row => row.Text("output") == output)];

    private static Row SolveWithErrors(Row reference, int order)
    {
        string keys =
            $"'outputs': '{reference.Text("output")}', 'events': 't', 'errors': true, "
            + $"'derivatives': {{'wrt': '{reference.Text("wrt")}', 'order': {order}}}";
        var events = ("t", File.ReadAllBytes(DataPath("high-precision-events.txt")));
        return Solve(StudyOf(reference.Text("model"), reference.Text("parameters"), keys), events).Single();
    }

    /// <summary>The tolerance is a limit. A stated error is an estimate, which the truth may pass a little.</summary>
    private static void AssertDerivativesAreRight(Row expected, Row row, int highestOrder)
    {
        const double ErrorsAllowed = 3;
        string wrt = expected.Text("wrt");
        for (int order = 1; order <= highestOrder; order++)
        {
            string column = string.Join('_', Enumerable.Repeat("d_" + wrt, order));
            double truth = expected[Columns[order]];
            double size = Math.Max(Math.Abs(truth), Math.Abs(expected["value"]) / Math.Pow(row[wrt], order));
            Near(truth, row[column], Tolerance * size, row);
            Near(truth, row[column], (ErrorsAllowed * row[column + "_error"]) + (ReferenceError * size), row);
            Relative(truth, row[column], LeastAccuracy, row);
        }
    }
}
