using CsCheck;

namespace AcidSweep.Tests;

public class NumberTests
{
    [Theory]
    [InlineData("(1 - cos(x))/x^2", 1e-9, "not_converged")]
    [InlineData("(1 - cos(x))/x^2", 1e-5, "not_converged")]
    [InlineData("(1 - cos(x))/x^2", 0.1, "ok")]
    [InlineData("x^3 - 3*x^2 + 3*x - 1", 1, "ok")]
    [InlineData("sin(x)^2 + cos(x)^2 - 1", 0.7, "ok")]
    public void A_formula_that_has_lost_its_digits_says_so_but_a_zero_does_not(string formula, double x, string status)
    {
        string model = $"{{'type': 'formula', 'outputs': {{'first': 'x', 'second': '{formula}'}}}}";
        Assert.Equal(status, Eval(model, $"x={x:R}").Status);
        Assert.Equal(status, Eval(model, $"x={x:R}", "'errors': true").Status);
    }

    [Theory]
    [InlineData("-x^2", -9)]
    [InlineData("2^3^2", 512)]
    [InlineData("2^-1", 0.5)]
    [InlineData("x - 1 - 1", 1)]
    [InlineData("12 / x / 2", 2)]
    [InlineData("(-x)^3", -27)]
    [InlineData("min(x, 2, 5) + max(1e1, x)", 12)]
    [InlineData("log(e) + cos(pi) + sin(0) + abs(-x) + sqrt(4) * exp(0)", 5)]
    public void Expressions_follow_the_usual_rules(string text, double expectedAtThree) =>
        Near(expectedAtThree, ParseExpression(text).Evaluate([3.0]), 1e-15);

    [Theory]
    [InlineData("x +", "missing")]
    [InlineData("x ** 2", "'^'")]
    [InlineData("0,5", "decimal point")]
    [InlineData("sqr(x)", "'sqrt'")]
    [InlineData("(x", "')'")]
    [InlineData("exp(1, 2)", "one argument")]
    [InlineData("1e999", "finite")]
    public void A_bad_expression_names_its_cause(string text, string cause)
    {
        var error = Assert.Throws<InputException>(() => ParseExpression(text));
        Assert.Contains(cause, error.Message);
    }

    [Fact]
    public void An_index_set_agrees_with_a_plain_set()
    {
        var anyRange = Gen.Select(Gen.Int[0, 80], Gen.Int[0, 6], (start, length) => (Start: start, Length: length));
        ForAll(anyRange.List[0, 30], 300, ranges =>
        {
            var set = new IndexSet();
            HashSet<int> plain = [];
            foreach (var (start, length) in ranges)
            {
                set.Add(new(start, start + length));
                plain.UnionWith(Enumerable.Range(start, length));
            }

            Assert.Equal(plain.Count, set.Count);
            Assert.Equal(plain.Order(), Enumerable.Range(0, 90).Where(i => set.Contains(i)));

            var missing = set.Missing(new(10, 60)).SelectMany(gap => Enumerable.Range((int)gap.Start, (int)gap.Length));
            Assert.Equal(Enumerable.Range(10, 50).Except(plain), missing);
        });
    }

    private static Expression ParseExpression(string text) =>
        ExpressionParser.Parse(text, cause => new InputException(cause));
}
