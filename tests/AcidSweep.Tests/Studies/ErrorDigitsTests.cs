using System.Globalization;
using AcidSweep.Studies;

namespace AcidSweep.Tests;

public class ErrorDigitsTests
{
    [Theory]
    [InlineData(1.234e-11, 1, 1.3e-11)]
    [InlineData(1.2e-11, 1, 1.2e-11)]
    [InlineData(9.91e-8, 1, 1e-7)]
    [InlineData(1.0000000000000002, 2, 1.1)]
    [InlineData(1.234e-11, 1.25e-11, 1.234e-11)]
    [InlineData(0.123, 0, 0.123)]
    [InlineData(0, 1, 0)]
    [InlineData(double.NaN, 1, double.NaN)]
    public void An_error_is_rounded_up_unless_that_passes_what_is_allowed(
        double error,
        double allowed,
        double rounded
    ) => Assert.Equal(rounded, ErrorDigits.RoundUp(error, allowed));

    [Fact]
    public void Any_error_gets_two_digits_and_keeps_them() => ForAll(Decades(-298, 298), 20_000, error =>
        {
            double rounded = ErrorDigits.RoundUp(error, double.PositiveInfinity);
            Assert.InRange(rounded, error, 1.1 * error);
            Assert.Equal(
                rounded,
                double.Parse(rounded.ToString("e1", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture)
            );
            Assert.Equal(rounded, ErrorDigits.RoundUp(rounded, double.PositiveInfinity));
            Assert.True(ErrorDigits.RoundUp(Math.BitIncrement(rounded), double.PositiveInfinity) > rounded);
        });
}
