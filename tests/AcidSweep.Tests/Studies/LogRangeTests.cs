using System.Globalization;
using System.Numerics;

namespace AcidSweep.Tests;

public class LogRangeTests
{
    [Theory]
    [InlineData("1", "8", new[] { 1.0, 2, 4, 8 })]
    [InlineData("-27", "-1", new[] { -27.0, -9, -3, -1 })]
    [InlineData("0.003", "3", new[] { 0.003, 0.03, 0.3, 3 })]
    [InlineData("0.1", "0.3375", new[] { 0.1, 0.15, 0.225, 0.3375 })]
    [InlineData("'1/3'", "27", new[] { 1.0 / 3, 1, 3, 9, 27 })]
    [InlineData("5", "5", new[] { 5.0, 5, 5 })]
    [InlineData("2e-300", "2e300", new[] { 2e-300, 2e-100, 2e100, 2e300 })]
    public void Round_values_are_hit_exactly(string from, string to, double[] expected) =>
        Assert.Equal(expected, Range(from, to, expected.Length));

    [Theory]
    [InlineData(2, 10)]
    [InlineData(3, 33)]
    [InlineData(7, 18)]
    [InlineData(10, 30)]
    public void Every_power_is_hit_also_among_other_values(int radix, int highest)
    {
        double[] values = Range("1", $"{BigInteger.Pow(radix, highest)}.0", (3 * highest) + 1);
        for (int power = 0; power <= highest; power++)
        {
            string digits = $"{BigInteger.Pow(radix, power)}";
            Assert.Equal(double.Parse(digits, CultureInfo.InvariantCulture), values[3 * power]);
        }

        Relative(Math.Cbrt(radix), values[1], 1e-15);
    }

    [Fact]
    public void Powers_of_two_are_hit_past_the_digits_that_a_double_prints() =>
        Assert.Equal(
            Enumerable.Range(-70, 141).Select(power => Math.ScaleB(1, power)),
            Range("'2^-70'", "'2^70'", 141)
        );

    [Fact]
    public void A_model_that_wants_whole_numbers_takes_them() =>
        Nonempty.All(
            Solve(StudyOf("erlang", "k_on=1 k_off=1 off_stages={'from':1,'to':8,'count':4,'scale':'log'}")),
            row => row.Ok()
        );

    private static double[] Range(string from, string to, int count)
    {
        string range = $"x={{'from':{from},'to':{to},'count':{count},'scale':'log'}}";
        return [.. Solve(StudyOf("{'type': 'formula', 'outputs': {'y': 'x'}}", range)).Select(row => row["x"])];
    }
}
