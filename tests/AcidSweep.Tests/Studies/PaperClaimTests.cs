namespace AcidSweep.Tests;

public class PaperClaimTests
{
    private const string Wide = "{'from':1e-4,'to':1e3,'count':57,'scale':'log'}";

    [Fact]
    public void No_derivative_changes_sign_along_the_fast_limits_ratio() =>
        Assert.All(Solve(LoadExample("paper/ray.json")), row =>
            Assert.True(row.Ok()["d_k_on"] > 0 && row["d_k_off"] > 0, row.ToString())
        );

    [Fact]
    public void The_k_on_nullcline_is_convex_near_the_diagonal() =>
        Assert.All(Solve(LoadExample("phase-plane.json", "wrt=k_on")).Where(row => row["k_on"] <= 0.3), row =>
            Assert.True(row["curvature"] > 0, row.ToString())
        );

    [Fact]
    public void Isoclines_are_convex_in_the_papers_strip_except_along_its_lower_edge()
    {
        Row[] concave =
        [
            .. Solve(LoadExample("paper/convexity.json"))
                .Where(row =>
                {
                    double slope = -row.Ok()["d_k_on_d_k_on"] / row["d_k_on_d_k_off"];
                    return (
                            row["d_k_on_d_k_on_d_k_on"]
                            + (2 * slope * row["d_k_on_d_k_on_d_k_off"])
                            + (slope * slope * row["d_k_on_d_k_off_d_k_off"])
                        ) / row["d_k_on_d_k_off"]
                        >= 0;
                }),
        ];
        Assert.NotEmpty(concave);
        Assert.All(concave, row => Assert.True(row["across"] < 0.2 && row["d_k_on"] < -0.02, row.ToString()));
    }

    [Fact]
    public void Optima_favour_On_exactly_below_the_crossing() =>
        Assert.All(
            Solve(
                LoadExample(
                    "capacity-map.json",
                    "parameters.r_on=1",
                    "parameters.r_off=[1e-4, 0.01, 0.1, 0.2, 0.2899, 0.29, 0.5]"
                )
            ),
            row => Assert.Equal(row["r_off"] < 0.289928, row.Ok()["k_on"] > row["k_off"])
        );

    [Fact]
    public void The_rate_rises_with_gain() =>
        Assert.All(Solve(StudyOf("telegraph", $"k_on={Wide} k_off={Wide}", "'derivatives': {'wrt': 'gain'}")), row =>
            Assert.True(row.Ok()["d_gain"] > 0, row.ToString())
        );

    [Fact]
    public void The_capacity_tends_to_gain_over_e()
    {
        var row = Solve(
                LoadExample("capacity-map.json", "parameters.r_on=1e9", "parameters.r_off=1e11", "parameters.gain=2")
            )
            .Single()
            .Ok();
        Near(2 / Math.E, row.Rate, 1e-9);
        Near(Math.E - 1, row["k_off"] / row["k_on"], 1e-5);
    }
}
