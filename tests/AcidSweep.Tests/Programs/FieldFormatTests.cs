using AcidSweep.Formats;

namespace AcidSweep.Tests;

/// <summary>The expected texts are those of Python's format(), except that a whole number never gains ".0".</summary>
public class FieldFormatTests
{
    [Theory]
    [InlineData(1234.5678, ".3e", "1.235e+03")]
    [InlineData(9.9996, ".3e", "1.000e+01")]
    [InlineData(1e-300, ".1E", "1.0E-300")]
    [InlineData(0.0, "e", "0.000000e+00")]
    [InlineData(2.5, ".0f", "2")]
    [InlineData(0.125, ".2f", "0.12")]
    [InlineData(2.675, ".2f", "2.67")]
    [InlineData(-0.001, ".4f", "-0.0010")]
    [InlineData(1e+22, ".1f", "10000000000000000000000.0")]
    [InlineData(999999.5, "g", "1e+06")]
    [InlineData(0.0001, "g", "0.0001")]
    [InlineData(1.234e-05, ".3g", "1.23e-05")]
    [InlineData(100.0, "g", "100")]
    [InlineData(3.14159, "+08.2f", "+0003.14")]
    [InlineData(-3.14159, "<8.2f", "-3.14   ")]
    [InlineData(1.5, "10.3e", " 1.500e+00")]
    [InlineData(1e-07, "", "1e-07")]
    [InlineData(1e6, "", "1000000")]
    [InlineData(-7, "04d", "-007")]
    [InlineData(2.5, "d", "refused")]
    public void A_number_is_written_as_C_and_Python_write_it(double value, string format, string expected) =>
        Assert.Equal(expected, FieldFormat.Parse(format).Apply(TypedValue.OfNumber(value)) ?? "refused");

    [Fact]
    public void A_large_integer_keeps_its_digits() =>
        Assert.Equal("-9223372036854775808", FieldFormat.Parse("d").Apply(TypedValue.OfInteger(long.MinValue)));

    [Fact]
    public void Braces_are_doubled_and_a_value_is_not_filled_again() =>
        Assert.Equal("{{x}} {x}", new FillableText("{{{x}}} {{x}}", _ => "").Fill(_ => "{x}"));
}
