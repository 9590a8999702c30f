using CsCheck;

namespace AcidSweep.Tests;

/// <summary>A mesh or a path of the study's own size is ok only if its error can be trusted.</summary>
public class FixedResolutionTests
{
    [Fact]
    public void An_impossible_value_is_not_ok()
    {
        var row = Eval("telegraph", "k_on=0.001 k_off=0.001 dark=0.1", "'method': 'grid', 'cells': 16");
        Assert.True(row.Rate < 0, row.ToString());
        Assert.Equal("not_converged", row.Status);
        Assert.Contains("impossible", row.Message);
    }

    /// <summary>No event leaves the first cell, so three meshes agree to 3e-5 on a rate that is 5e-3 off.</summary>
    [Fact]
    public void Meshes_that_agree_because_they_miss_the_jumps_are_not_ok()
    {
        var row = Eval("telegraph", "k_on=0.0045 k_off=26 dark=0.0086", "'method': 'direct', 'cells': 50");
        Assert.Equal("not_converged", row.Status);
        Assert.Contains("does not resolve", row.Message);
    }

    [Theory]
    [InlineData("grid")]
    [InlineData("direct")]
    public void A_row_of_any_mesh_is_within_twice_its_error_or_not_ok(string method)
    {
        // Meshes converge irregularly, so a few rows in a thousand pass their error by a little.
        const double ErrorsAllowed = 2;
        const int Cases = 30;
        int ok = 0;
        var meshes = Gen.Select(Decades(-3, 2), Decades(-3, 2), Decades(-2, 1), Gen.Int[16, 200]);
        ForAll(meshes, Cases, sample =>
        {
            var (on, off, dark, cells) = sample;
            string point = $"k_on={on} k_off={off} dark={dark}";
            var row = Eval("telegraph", point, $"'method': '{method}', 'cells': {cells}");
            if (row.Status == "ok")
            {
                ok++;
                Near(Eval("telegraph", point).Ok().Rate, row.Rate, ErrorsAllowed * row.Error, row);
            }
        });
        Assert.InRange(ok, Cases / 4, Cases - 1);
    }

    [Theory]
    [InlineData("'method': 'grid', 'cells': 200")]
    [InlineData("'method': 'monte-carlo', 'samples': 20000")]
    public void It_is_held_to_the_studys_own_tolerance(string method)
    {
        const string Point = "k_on=0.3 k_off=0.3 dark=0.1";
        Eval("telegraph", Point, method).Ok();
        Assert.Contains("tolerance", Eval("telegraph", Point, method + ", 'tolerance': 1e-7").Message);
    }

    [Fact]
    public void A_law_that_the_mesh_does_not_resolve_is_not_ok()
    {
        const string Keys = "'kind': 'distribution', 'at': [0.6], 'method': 'grid', 'cells': 16";
        Assert.Equal("not_converged", Eval("telegraph", "k_on=0.001 k_off=0.001 dark=0.1", Keys).Status);
    }
}
