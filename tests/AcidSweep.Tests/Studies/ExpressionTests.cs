namespace AcidSweep.Tests;

/// <summary>Conditions and staircases, wherever a study has an expression.</summary>
public class ExpressionTests
{
    private const string Third = "'derivatives': {'wrt': 'x', 'order': 3}";

    [Theory]
    [InlineData("if(x < 2, 1, 0)", 0)]
    [InlineData("if(x <= 2, 1, 0)", 1)]
    [InlineData("if(x > 2, 1, 0)", 0)]
    [InlineData("if(x >= 2, 1, 0)", 1)]
    [InlineData("if(x == 2, 1, 0)", 1)]
    [InlineData("if(x != 2, 1, 0)", 0)]
    [InlineData("3 * if (x<0, log(-x), if(x>5, 1/0, x^2)) + 1", 13)]
    [InlineData("round(x + 0.5) + 10 * round(-x - 0.5)", -27)]
    [InlineData("floor(-x / 4) + 10 * ceil(x / 4)", 9)]
    [InlineData("log10(500 * x) + log2(4 * x)", 6)]
    public void An_expression_has_its_exact_value(string expression, double expected) =>
        Assert.Equal(expected, Formula(expression, "x=2").Ok()["y"]);

    [Theory]
    [InlineData("if(x > 0, x^3, sqrt(-x))", 12, 12, 6)]
    [InlineData("x^3 * floor(x / 0.75) / round(x + 0.25)", 12, 12, 6)]
    [InlineData("if(0.1 * 2 == 0.2, x^3, 4 * x)", 12, 12, 6)]
    [InlineData("atan2(x * sin(x), x * cos(x))", 1, 0, 0)]
    public void Derivatives_are_those_of_the_piece_that_the_point_is_on(
        string expression,
        double first,
        double second,
        double third
    )
    {
        var row = Formula(expression, "x=2", Third).Ok();
        Near(first, row["d_x"], 1e-14);
        Near(second, row["d_x_d_x"], 1e-14);
        Near(third, row["d_x_d_x_d_x"], 1e-14);
    }

    [Theory]
    [InlineData("floor(x)", "d_x")]
    [InlineData("round(x / 4)", "d_x")]
    [InlineData("if(x < 2, 0, 1)", "d_x")]
    [InlineData("if(x == 2, 1, sin(x - 2) / (x - 2))", "d_x")]
    [InlineData("atan2(x - 2, -1)", "d_x")]
    [InlineData("asin(x / 2)", "d_x")]
    [InlineData("if(x < 2, 0, (x - 2)^2)", "d_x_d_x")]
    public void A_derivative_that_a_jump_rules_out_is_not_ok(string expression, string derivative)
    {
        var row = Formula(expression, "x=2", Third);
        Assert.Equal("not_converged", row.Status);
        Assert.StartsWith($"there is no {derivative} here", row.Message);
    }

    [Fact]
    public void A_comparison_of_what_is_undefined_chooses_nothing() =>
        Assert.Equal("invalid", Formula("if(sqrt(-x) < 1, 1, 2)", "x=2").Status);

    [Theory]
    [InlineData("if(x, 1, 2)", "if takes a comparison and two values")]
    [InlineData("if(x < 1, 2)", "expected ','")]
    [InlineData("if(0 < x < 1, 2, 3)", "expected ','")]
    [InlineData("x < 1", "can only be the first argument of if")]
    [InlineData("atan2(x)", "atan2 takes two arguments")]
    [InlineData("atan2(x, 1, 2)", "atan2 takes two arguments")]
    [InlineData("tanh(x, 1)", "tanh takes one argument")]
    public void A_misuse_is_explained(string expression, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Formula(expression, "x=2")).Message);

    [Fact]
    public void A_condition_may_stand_in_an_objective_a_bound_and_a_constraint()
    {
        var row = Solve(
                """
                {'kind': 'optimize', 'model': {'type': 'formula', 'outputs': {'y': 'tanh(x)'}},
                 'parameters': {'a': 'if(1 < 2, 3, 4)'}, 'maximize': 'if(a >= 3, y, -y)',
                 'over': {'x': {'min': 0, 'max': 'if(a == 3, 5, 1)'}},
                 'subject_to': ['if(a > 0, x, 0) <= if(a < 0, 1, 2)']}
                """
            )
            .Single();
        Near(2, row.Ok()["x"], 1e-9);
    }

    private static Row Formula(string expression, string parameters, string more = "") =>
        Eval($"{{'type': 'formula', 'outputs': {{'y': '{expression}'}}}}", parameters, more);
}
