namespace AcidSweep.Tests;

public class NullclineTests
{
    [Theory]
    [InlineData("{'min': 0.01, 'max': 2}", "{'min': 0.001, 'max': 5}")]
    [InlineData("{'min': 0, 'max': 1}", "{'min': 0, 'max': 1}")]
    public void The_k_on_nullcline_crosses_the_diagonal_where_it_should(string on, string off)
    {
        var rows = Solve(
            StudyOf(
                "telegraph",
                "",
                $"'kind': 'nullcline', 'wrt': 'k_on', 'plane': {{'k_on': {on}, 'k_off': {off}}}, 'mark': 'k_on - k_off'"
            )
        );
        var crossing = rows.Single(row => row["marked"] == 1);
        Near(0.289928318787, crossing["k_on"], 1e-11);
        Near(1.458654504, crossing["slope"], 2e-9);
        Near(1.415240070, crossing["curvature"], 2e-9);
        Assert.All(rows, row => Assert.True(row.Ok()["residual"] < 1e-9 && row["branch"] == 0, row.ToString()));
    }

    [Theory]
    [InlineData("telegraph", "dark=0.5")]
    [InlineData("donsoff", "")]
    public void Collocated_models_are_traced_to_the_same_residual(string model, string parameters) =>
        Assert.All(
            Solve(
                StudyOf(
                    model,
                    parameters,
                    "'kind': 'nullcline', 'wrt': ['k_on', 'k_off'], 'scan': 8, 'plane': {'k_on': {'min': 0.02, 'max': 1}, 'k_off': {'min': 0.02, 'max': 1}}"
                )
            ),
            row =>
                Assert.True(
                    row.Ok()["residual"] < 1e-9 && row["branch"] == (row.Text("wrt") == "k_on" ? 0 : 1),
                    row.ToString()
                )
        );

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(0.01)]
    public void A_circle_closes_once(double radius)
    {
        var rows = Trace($"x^3/3 + x*(y-0.02)^2 - {radius * radius}*x", 2.5, "y - 0.02");
        double[] angles = [.. rows.Select(row => Math.Atan2(row["y"] - 0.02, row["x"]))];
        Near(
            2 * Math.PI,
            Math.Abs(angles.Zip(angles.Skip(1), (a, b) => Math.IEEERemainder(b - a, 2 * Math.PI)).Sum()),
            1e-9
        );
        Assert.Equal((0, 2), (rows.Max(row => row["branch"]), rows.Count(row => row["marked"] == 1)));
        Assert.All(rows.Where(row => Math.Abs(row["y"] - 0.02) > radius / 10), row =>
            Relative(-radius * radius / Math.Pow(row["y"] - 0.02, 3), row["curvature"], 1e-8)
        );
    }

    [Fact]
    public void A_cubic_passes_both_folds()
    {
        var rows = Trace("x^2/2 - x*(y^3 - y)", 2, "y^2 - 1/3");
        Assert.Equal((0, 2), (rows.Max(row => row["branch"]), rows.Count(row => row["marked"] == 1)));
        Assert.Equal([-2, 2], new[] { rows[0]["x"], rows[^1]["x"] });
        Assert.All(rows.Zip(rows.Skip(1)), pair => Assert.True(pair.First["y"] < pair.Second["y"]));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e-6)]
    public void A_hyperbola_gives_both_branches(double product)
    {
        var branches = Trace($"x^2*y/2 - {product}*x", 3).GroupBy(row => row["branch"]).ToArray();
        Assert.Equal(
            [-1, 1],
            branches.Select(branch => branch.Select(row => Math.Sign(row["x"])).Distinct().Single()).Order()
        );
    }

    [Fact]
    public void Lines_that_cross_stay_two_lines() =>
        Assert.Equal(2, Trace("x^3/3 - x*(y - 0.1)^2", 2).DistinctBy(row => row["branch"]).Count());

    [Theory]
    [InlineData("x + 0*y")]
    [InlineData("log(abs(x - 0.01)) + 0*y")]
    public void A_plane_without_a_nullcline_says_so(string formula) =>
        Assert.Contains("no nullcline", Solve(Study(formula, 1, "1")).Single().Message);

    private static string Study(string formula, double size, string mark) =>
        StudyOf(
            $"{{'type': 'formula', 'outputs': {{'f': '{formula}'}}}}",
            "",
            $"'kind': 'nullcline', 'wrt': 'x', 'mark': '{mark}', 'plane': {{'x': {{'min': {-size}, 'max': {size}}}, 'y': {{'min': {-size}, 'max': {size}}}}}"
        );

    private static Row[] Trace(string formula, double size, string mark = "1") =>
        [.. Solve(Study(formula, size, mark)).Select(row => row.Ok())];
}
