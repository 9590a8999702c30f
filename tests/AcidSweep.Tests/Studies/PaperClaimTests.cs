namespace AcidSweep.Tests;

public class PaperClaimTests
{
    /// <summary>Where the k_on-nullcline crosses the diagonal.</summary>
    private const double Crossing = 0.289928;

    [Fact]
    public void No_derivative_changes_sign_along_the_fast_limits_ratio()
    {
        var ray = Solve(LoadExample("paper/ray.json"));
        AssertSomeAndAll(ray, row => row["d_k_on"] > 0 && row["d_k_off"] > 0);
    }

    [Fact]
    public void The_k_on_nullcline_is_convex_near_the_diagonal()
    {
        var nullcline = Solve(LoadExample("phase-plane.json", "wrt=k_on"));
        AssertSomeAndAll([.. nullcline.Where(row => row["k_on"] <= 0.3)], row => row["curvature"] > 0);
    }

    [Fact]
    public void Isoclines_are_convex_in_the_papers_strip_except_along_its_lower_edge()
    {
        var strip = Solve(LoadExample("paper/convexity.json"));
        Row[] notConvex = [.. strip.Where(row => !(IsoclineCurvature(row.Ok()) > 0))];
        AssertSomeAndAll(notConvex, row => row["across"] < 0.2 && row["d_k_on"] < -0.02);
    }

    [Fact]
    public void Optima_favour_On_exactly_below_the_crossing()
    {
        const string OffLimits = "parameters.r_off=[1e-4, 0.01, 0.1, 0.2, 0.2899, 0.29, 0.5]";
        var optima = Solve(LoadExample("capacity-map.json", "parameters.r_on=1", OffLimits));
        Assert.Equal(7, optima.Length);
        Assert.All(optima, row => Assert.Equal(row["r_off"] < Crossing, row.Ok()["k_on"] > row["k_off"]));
    }

    [Fact]
    public void The_rate_rises_with_gain()
    {
        const string Wide = "{'from':1e-4,'to':1e3,'count':57,'scale':'log'}";
        var rows = Solve(StudyOf("telegraph", $"k_on={Wide} k_off={Wide}", "'derivatives': {'wrt': 'gain'}"));
        AssertSomeAndAll(rows, row => row["d_gain"] > 0);
    }

    [Fact]
    public void The_capacity_tends_to_gain_over_e()
    {
        string[] looseLimits = ["parameters.r_on=1e9", "parameters.r_off=1e11", "parameters.gain=2"];
        var row = Solve(LoadExample("capacity-map.json", looseLimits)).Single().Ok();
        Near(2 / Math.E, row.Rate, 1e-9);
        Near(Math.E - 1, row["k_off"] / row["k_on"], 1e-5);
    }

    /// <summary>Asserts that there are rows, that all are ok, and that the claim holds for each.</summary>
    private static void AssertSomeAndAll(Row[] rows, Func<Row, bool> claim)
    {
        Assert.NotEmpty(rows);
        Assert.All(rows, row => Assert.True(claim(row.Ok()), row.ToString()));
    }

    /// <summary>
    /// The second derivative of k_off against k_on along a level curve of g, the rate's derivative in k_on. With x for
    /// k_on and y for k_off, y′ = −g_x/g_y and y″ = −(g_xx + 2·y′·g_xy + y′²·g_yy)/g_y.
    /// </summary>
    private static double IsoclineCurvature(Row row)
    {
        double gx = row["d_k_on_d_k_on"];
        double gy = row["d_k_on_d_k_off"];
        double gxx = row["d_k_on_d_k_on_d_k_on"];
        double gxy = row["d_k_on_d_k_on_d_k_off"];
        double gyy = row["d_k_on_d_k_off_d_k_off"];
        double slope = -gx / gy;
        return -(gxx + (2 * slope * gxy) + (slope * slope * gyy)) / gy;
    }
}
