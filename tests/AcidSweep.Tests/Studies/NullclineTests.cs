namespace AcidSweep.Tests;

public class NullclineTests
{
    [Theory]
    [InlineData("{'min': 0.01, 'max': 2}", "{'min': 0.001, 'max': 5}")]
    [InlineData("{'min': 0, 'max': 1}", "{'min': 0, 'max': 1}")]
    public void The_k_on_nullcline_crosses_the_diagonal_where_it_should(string on, string off)
    {
        string plane = $"{{'k_on': {on}, 'k_off': {off}}}";
        string keys = $"'kind': 'nullcline', 'wrt': 'k_on', 'plane': {plane}, 'mark': 'k_on - k_off'";
        var rows = Solve(StudyOf("telegraph", "", keys));
        var crossing = rows.Single(IsMarked);
        Near(0.289928318787, crossing["k_on"], 1e-11);
        Near(1.458654504, crossing["slope"], 2e-9);
        Near(1.415240070, crossing["curvature"], 2e-9);
        Assert.All(rows, row => AssertOnBranch(0, row));
    }

    [Theory]
    [InlineData("telegraph", "dark=0.5")]
    [InlineData("donsoff", "")]
    public void Collocated_models_are_traced_to_the_same_residual(string model, string parameters)
    {
        const string Keys = """
            'kind': 'nullcline', 'wrt': ['k_on', 'k_off'], 'scan': 8,
            'plane': {'k_on': {'min': 0.02, 'max': 1}, 'k_off': {'min': 0.02, 'max': 1}}
            """;
        var rows = Solve(StudyOf(model, parameters, Keys));
        Assert.Equal(["k_on", "k_off"], rows.Select(row => row.Text("wrt")).Distinct());
        Assert.All(rows, row => AssertOnBranch(row.Text("wrt") == "k_on" ? 0 : 1, row));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(0.01)]
    public void A_circle_closes_once(double radius)
    {
        var rows = Trace($"x^3/3 + x*(y-0.02)^2 - {radius * radius}*x", 2.5, "y - 0.02");
        double[] angles = [.. rows.Select(row => Math.Atan2(row["y"] - 0.02, row["x"]))];
        double winding = angles.Zip(angles.Skip(1), (from, to) => Math.IEEERemainder(to - from, 2 * Math.PI)).Sum();
        Near(2 * Math.PI, Math.Abs(winding), 1e-9);
        Assert.Equal(1, BranchCount(rows));
        Assert.Equal(2, rows.Count(IsMarked));

        // The curvature is that of y as a function of x, which has poles at the circle's sides.
        Row[] awayFromSides = [.. rows.Where(row => Math.Abs(row["y"] - 0.02) > radius / 10)];
        Assert.NotEmpty(awayFromSides);
        Assert.All(awayFromSides, row =>
            Relative(-radius * radius / Math.Pow(row["y"] - 0.02, 3), row["curvature"], 1e-8)
        );
    }

    [Fact]
    public void A_cubic_passes_both_folds()
    {
        var rows = Trace("x^2/2 - x*(y^3 - y)", 2, "y^2 - 1/3");
        Assert.Equal(1, BranchCount(rows));
        Assert.Equal(2, rows.Count(IsMarked));
        Assert.Equal(-2, rows[0]["x"]);
        Assert.Equal(2, rows[^1]["x"]);
        Assert.All(rows.Zip(rows.Skip(1)), pair => Assert.True(pair.First["y"] < pair.Second["y"]));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e-6)]
    public void A_hyperbola_gives_both_branches(double product)
    {
        var branches = Trace($"x^2*y/2 - {product}*x", 3).GroupBy(row => row["branch"]);
        var sides = branches.Select(branch => branch.Select(row => Math.Sign(row["x"])).Distinct().Single());
        Assert.Equal([-1, 1], sides.Order());
    }

    [Fact]
    public void Lines_that_cross_stay_two_lines() => Assert.Equal(2, BranchCount(Trace("x^3/3 - x*(y - 0.1)^2", 2)));

    [Theory]
    [InlineData("x + 0*y")]
    [InlineData("log(abs(x - 0.01)) + 0*y")]
    public void A_plane_without_a_nullcline_says_so(string formula) =>
        Assert.Contains("no nullcline", Solve(Study(formula, 1, "1")).Single().Message);

    [Theory]
    [InlineData("1", 1)]
    [InlineData("0.99999", 1)]
    [InlineData("1.00001", 4)]
    public void A_circle_that_touches_the_edges_is_one_branch_until_it_crosses_them(string square, int branches)
    {
        var rows = Trace($"x^3/3 + x*y^2 - {square}*x", 1, "x - y");
        Assert.Equal(branches, BranchCount(rows));
        Assert.Equal(2, rows.Count(IsMarked));
        Assert.Equal(branches == 1, rows[0]["x"] == rows[^1]["x"] && rows[0]["y"] == rows[^1]["y"]);
    }

    [Fact]
    public void A_wave_that_touches_the_edges_again_and_again_is_one_branch() =>
        Assert.Equal(1, BranchCount(Trace("x*y + cos(20*x)/20", 1)));

    [Theory]
    [InlineData("1")]
    [InlineData("1e200")]
    public void Values_that_underflow_make_no_branch(string factor)
    {
        string model = $"{{'type': 'formula', 'outputs': {{'f': '{factor}*(x-y)*exp(-100*(x^2+y^2))'}}}}";
        const string Plane = "{'x': {'min': -3, 'max': 3.1}, 'y': {'min': -3, 'max': 3.2}}";
        var rows = Solve(StudyOf(model, "", $"'kind': 'nullcline', 'plane': {Plane}"));
        Assert.Equal(1, BranchCount(rows));
        Assert.All(rows.Where(row => row.Status == "ok"), row => Near(row["x"], row["y"], 1e-12));
        Assert.InRange(rows[0]["x"], -2, -1.8);
        Assert.InRange(rows[^1]["x"], 1.8, 2);
        Assert.Contains("underflows", rows[0].Message);
        Assert.Contains("underflows", rows[^1].Message);
    }

    [Fact]
    public void A_mark_that_underflows_is_no_mark() =>
        Near(0.2, Trace("x^2/2 - x*y", 3, "(x - 0.2)*exp(-100*x^2)").Single(IsMarked)["x"], 1e-9);

    [Fact]
    public void A_mark_that_fades_steeply_has_no_zero() =>
        Assert.DoesNotContain(Trace("x^2/2 - x*y", 1, "exp(-5000*(x + 1))"), IsMarked);

    [Fact]
    public void Slope_and_curvature_are_within_their_errors()
    {
        const string Model = "{'type': 'formula', 'outputs': {'f': 'y - exp(x)'}}";
        const string Plane = "{'x': {'min': -1, 'max': 1}, 'y': {'min': 0, 'max': 3}}";
        var rows = Solve(StudyOf(Model, "", $"'kind': 'nullcline', 'errors': true, 'plane': {Plane}"));
        Assert.NotEmpty(rows);
        foreach (var row in rows)
        {
            Near(Math.Exp(row["x"]), row.Ok()["slope"], row["slope_error"]);
            Near(Math.Exp(row["x"]), row["curvature"], row["curvature_error"]);
            Assert.InRange(row["curvature_error"], double.Epsilon, 1e-13);
        }
    }

    private static bool IsMarked(Row row) => row["marked"] == 1;

    private static int BranchCount(Row[] rows) => rows.DistinctBy(row => row["branch"]).Count();

    private static void AssertOnBranch(int branch, Row row) =>
        Assert.True(row.Ok()["residual"] < 1e-9 && row["branch"] == branch, row.ToString());

    /// <summary>The x-nullcline of a formula, in the square from −size to size.</summary>
    private static string Study(string formula, double size, string mark)
    {
        string model = $"{{'type': 'formula', 'outputs': {{'f': '{formula}'}}}}";
        string side = $"{{'min': {-size}, 'max': {size}}}";
        string plane = $"{{'x': {side}, 'y': {side}}}";
        return StudyOf(model, "", $"'kind': 'nullcline', 'wrt': 'x', 'mark': '{mark}', 'plane': {plane}");
    }

    private static Row[] Trace(string formula, double size, string mark = "1") =>
        [.. Solve(Study(formula, size, mark)).Select(row => row.Ok())];
}
