using CsCheck;

namespace AcidSweep.Tests;

public class NumberTests
{
    [Theory]
    [InlineData("-x^2", -9)]
    [InlineData("2^3^2", 512)]
    [InlineData("2^-1", 0.5)]
    [InlineData("x - 1 - 1", 1)]
    [InlineData("12 / x / 2", 2)]
    [InlineData("(-x)^3", -27)]
    [InlineData("min(x, 2, 5) + max(1e1, x)", 12)]
    [InlineData("log(e) + cos(pi) + sin(0) + abs(-x) + sqrt(4) * exp(0)", 5)]
    public void Expressions_follow_the_usual_rules(string text, double expected) =>
        Near(expected, ExpressionParser.Parse(text, cause => new InputException(cause)).Evaluate([3.0]), 1e-15);

    [Theory]
    [InlineData("x +", "missing")]
    [InlineData("x ** 2", "'^'")]
    [InlineData("0,5", "decimal point")]
    [InlineData("sqr(x)", "'sqrt'")]
    [InlineData("(x", "')'")]
    [InlineData("exp(1, 2)", "one argument")]
    [InlineData("1e999", "finite")]
    public void A_bad_expression_names_its_cause(string text, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<InputException>(() => ExpressionParser.Parse(text, why => new InputException(why))).Message
        );

    [Fact]
    public void Lane_functions_are_good_to_rounding() =>
        ForAll(Gen.Select(Decades(-300, 300), Decades(-1, 1), Gen.Double[-700, 700]), 20_000, c =>
        {
            Relative(Math.Log(c.Item1), Lanes.Log(c.Item1)[0], 5e-16);
            Relative(Math.Log(c.Item2), Lanes.Log(c.Item2)[7], 6e-16);
            Relative(Math.Exp(c.Item3), Lanes.Exp(c.Item3)[3], 5e-16);
        });

    [Theory]
    [InlineData(0.0)]
    [InlineData(-1.0)]
    [InlineData(1e-320)]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    public void The_lane_logarithm_is_NaN_outside_its_range(double x) => Assert.True(double.IsNaN(Lanes.Log(x)[0]));

    [Fact]
    public void An_index_set_agrees_with_a_plain_set() =>
        ForAll(Gen.Select(Gen.Int[0, 80], Gen.Int[0, 6]).List[0, 30], 300, ranges =>
        {
            var set = new IndexSet();
            ranges.ForEach(range => set.Add(new(range.Item1, range.Item1 + range.Item2)));
            var plain = ranges.SelectMany(range => Enumerable.Range(range.Item1, range.Item2)).ToHashSet();
            Assert.Equal(plain.Count, set.Count);
            Assert.Equal(plain.Order(), Enumerable.Range(0, 90).Where(i => set.Contains(i)));
            Assert.Equal(
                Enumerable.Range(10, 50).Except(plain),
                set.Missing(new(10, 60)).SelectMany(gap => Enumerable.Range((int)gap.Start, (int)gap.Length))
            );
        });
}
