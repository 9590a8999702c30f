using System.Text.Json;

namespace AcidSweep.Tests;

public class ReferenceTests
{
    [Theory]
    [InlineData("telegraph.csv", "telegraph", "k_on k_off dark", 1e-12)]
    [InlineData("paper-dark-current.csv", "telegraph", "k_on k_off dark", 1e-12)]
    [InlineData("donsoff.csv", "donsoff", "k_on k_off split", 1e-12)]
    [InlineData("paper-donsoff.csv", null, "k_on k_off", 1e-12)]
    [InlineData("erlang.csv", "erlang", "k_on k_off off_stages on_stages", 0)]
    public void Rates_are_right_to_nine_digits_and_within_their_stated_errors(
        string file,
        string? model,
        string columns,
        double absoluteTolerance
    )
    {
        Nonempty.All(Reference(file), expected =>
        {
            var row = Eval(model ?? expected.Text("model"), ParametersOf(expected, columns)).Ok();
            Near(expected.Rate, row.Rate, Math.Max(1e-9 * expected.Rate, absoluteTolerance), row);

            double referenceError = Math.Max(1e-10 * expected.Rate, 2e-13);
            Near(expected.Rate, row.Rate, row.Error + referenceError, row);
        });
    }

    [Fact]
    public void Derivatives_of_every_order_are_right()
    {
        Nonempty.All(Reference("telegraph-derivatives.csv"), expected =>
        {
            string[] factors =
            [
                .. Enumerable.Repeat("d_k_on", (int)expected["order_k_on"]),
                .. Enumerable.Repeat("d_k_off", (int)expected["order_k_off"]),
            ];
            Assert.InRange(factors.Length, 1, 3);

            // A derivative is also a column of every study of a higher order.
            for (int order = factors.Length; order <= 3; order++)
            {
                string derivatives = $"'derivatives': {{'wrt': ['k_on', 'k_off'], 'order': {order}}}";
                var row = Eval("telegraph", ParametersOf(expected, "k_on k_off"), derivatives).Ok();
                Relative(expected["value"], row[string.Join('_', factors)], 1e-8);
            }
        });
    }

    [Fact]
    public void Chains_are_right_and_none_is_left_to_a_plain_simulation()
    {
        using var chains = JsonDocument.Parse(File.ReadAllText(DataPath("chains.json")));
        Nonempty.All(chains.RootElement.EnumerateObject(), chain =>
        {
            var row = Eval(chain.Value.GetProperty("model").GetRawText(), "").Ok();
            double expected = chain.Value.GetProperty("information_rate").GetDouble();
            double standardError = chain.Value.GetProperty("standard_error").GetDouble();
            double allowed = standardError == 0 ? 1e-7 * expected : 4 * double.Hypot(standardError, row.Error);
            Near(expected, row.Rate, allowed, row);
            Assert.Contains(row.Text("method"), (string[])["collocation", "control-variates"]);
        });
    }

    [Theory]
    [InlineData("hawkes-cdf.csv", "hawkes", "base jump decay", 2e-8)]
    [InlineData("dark-current-cdf.csv", "telegraph", "k_on k_off dark", 5e-5)]
    public void Distribution_functions_are_right(string file, string model, string columns, double tolerance)
    {
        Nonempty.All(Reference(file).GroupBy(row => ParametersOf(row, columns)), law =>
        {
            string levels = string.Join(',', law.Select(row => row["intensity"]));
            var rows = Solve(StudyOf(model, law.Key, $"'kind': 'distribution', 'at': [{levels}]"));
            Nonempty.AllPairs([.. law], rows, (expected, row) => Near(expected["cdf"], row.Ok()["cdf"], tolerance));
        });
    }

    [Fact]
    public void Wasserstein_distances_are_right()
    {
        Nonempty.All(Reference("wasserstein.csv"), expected =>
        {
            string dark = $"parameters.dark={expected["dark"]}";
            var row = Solve(LoadExample("linear-filter-distance.json", dark, "outputs=wasserstein")).Single().Ok();
            Near(expected["wasserstein"], row["wasserstein"], 2e-4);
        });
    }

    [Fact]
    public void The_gamma_filter_is_within_four_standard_errors()
    {
        var references = Reference("gamma-filter.csv").GroupBy(row => ParametersOf(row, "mean variance relaxation"));
        Nonempty.All(references, reference =>
        {
            var moments = Eval("gamma-filter", reference.Key, "'outputs': ['acid_variance', 'mean_phi']").Ok();
            var law = Solve(StudyOf("gamma-filter", reference.Key, "'kind': 'distribution', 'at': [1, 2, 4]"));
            double[] values = [moments["acid_variance"], moments["mean_phi"], .. law.Select(row => row.Ok()["cdf"])];
            Nonempty.AllPairs([.. reference], values, (expected, value) =>
                Near(expected["value"], value, 4 * expected["standard_error"], expected)
            );
        });
    }

    [Fact]
    public void The_birth_death_figure_is_met()
    {
        var rows = Solve(LoadExample("birth-death.json"));
        Nonempty.AllPairs(Reference("paper-birth-death.csv"), rows, (expected, row) =>
        {
            Near(expected["stationary_hawkes"], row.Ok()["hawkes_information_rate"], 1e-8, expected);
            Near(expected["published_gamma"], row["gamma_information_rate"], 0.003, expected);
        });
    }

    /// <summary>Some columns of a reference row, as in "k_on=1 k_off=2".</summary>
    private static string ParametersOf(Row row, string columns) =>
        string.Join(' ', columns.Split(' ').Select(name => $"{name}={row[name]}"));
}
