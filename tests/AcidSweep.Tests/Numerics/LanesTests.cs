using CsCheck;

namespace AcidSweep.Tests;

public class LanesTests
{
    [Fact]
    public void The_logarithm_of_a_quotient_is_good_to_rounding()
    {
        ForAll(Gen.Select(Decades(-160, 1), Decades(-0.5, 0.5), Decades(-140, 140)), 20_000, drawn =>
        {
            var (divisor, near, far) = drawn;
            foreach (double dividend in (double[])[near * divisor, far * divisor])
            {
                // Rounding the quotient moves its logarithm by 1e-16, however small that is.
                double expected = Math.Log(dividend / divisor);
                double log = ReducedLog<Lanes>.OfQuotient(dividend, divisor).Value[0];
                Near(expected, log, 2e-16 + (5e-16 * Math.Abs(expected)), drawn);
            }
        });
    }

    [Fact]
    public void Lane_functions_are_good_to_rounding()
    {
        ForAll(Gen.Select(Decades(-300, 300), Decades(-1, 1), Gen.Double[-700, 700]), 20_000, sample =>
        {
            var (anyPositive, nearOne, exponent) = sample;
            Relative(Math.Log(anyPositive), Lanes.Log(anyPositive)[0], 5e-16);
            Relative(Math.Log(nearOne), Lanes.Log(nearOne)[7], 6e-16);
            Relative(Math.Exp(exponent), Lanes.Exp(exponent)[3], 5e-16);
        });
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(-1.0)]
    [InlineData(1e-320)]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void The_lane_logarithm_is_NaN_outside_its_range(double x) => Assert.True(double.IsNaN(Lanes.Log(x)[0]));
}
