using System.Text.Json;

namespace AcidSweep.Tests;

public class ReferenceTests
{
    [Theory]
    [InlineData("telegraph.csv", "telegraph", "k_on k_off dark")]
    [InlineData("paper-dark-current.csv", "telegraph", "k_on k_off dark")]
    [InlineData("donsoff.csv", "donsoff", "k_on k_off split")]
    [InlineData("paper-donsoff.csv", null, "k_on k_off")]
    [InlineData("erlang.csv", "erlang", "k_on k_off off_stages on_stages")]
    public void Rates_are_right_to_nine_digits_and_within_their_stated_errors(
        string file,
        string? model,
        string columns
    ) => Assert.All(Reference(file), expected =>
        {
            var row = Eval(
                    model ?? expected.Text("model"),
                    string.Join(' ', columns.Split(' ').Select(name => $"{name}={expected[name]}"))
                )
                .Ok();
            Near(
                expected.Rate,
                row.Rate,
                file == "erlang.csv" ? 1e-9 * expected.Rate : Math.Max(1e-9 * expected.Rate, 1e-12),
                row
            );
            Near(expected.Rate, row.Rate, row.Error + Math.Max(1e-10 * expected.Rate, 2e-13), row);
        });

    [Fact]
    public void Derivatives_of_every_order_are_right() => Assert.All(Reference("telegraph-derivatives.csv"), expected =>
        {
            string[] factors =
            [
                .. Enumerable.Repeat("d_k_on", (int)expected["order_k_on"]),
                .. Enumerable.Repeat("d_k_off", (int)expected["order_k_off"]),
            ];
            for (int order = factors.Length; order <= 3; order++)
            {
                var row = Eval(
                        "telegraph",
                        $"k_on={expected["k_on"]} k_off={expected["k_off"]}",
                        $"'derivatives': {{'wrt': ['k_on', 'k_off'], 'order': {order}}}"
                    )
                    .Ok();
                Relative(expected["value"], row[string.Join('_', factors)], 1e-8);
            }
        });

    [Fact]
    public void Chains_are_right_and_simulated_only_beyond_four_emitting_states()
    {
        using var chains = JsonDocument.Parse(File.ReadAllText(DataPath("chains.json")));
        Assert.All(chains.RootElement.EnumerateObject(), chain =>
        {
            var row = Eval(chain.Value.GetProperty("model").GetRawText(), "").Ok();
            double expected = chain.Value.GetProperty("information_rate").GetDouble(),
                error = chain.Value.GetProperty("standard_error").GetDouble();
            Near(expected, row.Rate, error == 0 ? 1e-7 * expected : 4 * double.Hypot(error, row.Error), row);
            Assert.Equal(chain.Name == "six levels" ? "monte-carlo" : "collocation", row.Text("method"));
        });
    }

    [Theory]
    [InlineData("hawkes-cdf.csv", "hawkes", "base jump decay", 2e-8)]
    [InlineData("dark-current-cdf.csv", "telegraph", "k_on k_off dark", 5e-5)]
    public void Distribution_functions_are_right(string file, string model, string columns, double tolerance) =>
        Assert.All(Reference(file).Chunk(6), expected =>
        {
            var rows = Solve(
                StudyOf(
                    model,
                    string.Join(' ', columns.Split(' ').Select(name => $"{name}={expected[0][name]}")),
                    $"'kind': 'distribution', 'at': [{string.Join(',', expected.Select(row => row["intensity"]))}]"
                )
            );
            Assert.All(expected.Zip(rows), pair => Near(pair.First["cdf"], pair.Second.Ok()["cdf"], tolerance));
        });

    [Fact]
    public void Wasserstein_distances_are_right() =>
        Assert.All(Reference("wasserstein.csv"), expected =>
            Near(
                expected["wasserstein"],
                Solve(
                        LoadExample(
                            "linear-filter-distance.json",
                            $"parameters.dark={expected["dark"]}",
                            "outputs=wasserstein"
                        )
                    )
                    .Single()
                    .Ok()["wasserstein"],
                2e-4
            )
        );

    [Fact]
    public void The_gamma_filter_is_within_four_standard_errors() =>
        Assert.All(Reference("gamma-filter.csv").Chunk(5), expected =>
        {
            string parameters = $"mean=2 variance={expected[0]["variance"]} relaxation=0.65";
            var moments = Eval("gamma-filter", parameters, "'outputs': ['acid_variance', 'mean_phi']").Ok();
            double[] values =
            [
                moments["acid_variance"],
                moments["mean_phi"],
                .. Solve(StudyOf("gamma-filter", parameters, "'kind': 'distribution', 'at': [1, 2, 4]"))
                    .Select(row => row.Ok()["cdf"]),
            ];
            Assert.All(expected.Zip(values), pair =>
                Near(pair.First["value"], pair.Second, 4 * pair.First["standard_error"], pair.First)
            );
        });

    [Fact]
    public void The_birth_death_figure_is_met()
    {
        var pairs = Reference("paper-birth-death.csv").Zip(Solve(LoadExample("birth-death.json")));
        Assert.All(pairs, pair =>
            Near(pair.First["stationary_hawkes"], pair.Second.Ok()["hawkes_information_rate"], 1e-8)
        );
        Assert.All(pairs.Where(pair => pair.First["lifetime"] > 0), pair =>
            Near(pair.First["published_gamma"], pair.Second["gamma_information_rate"], 0.003, pair.First)
        );
    }
}
