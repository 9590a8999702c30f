namespace AcidSweep.Tests;

public class ExpressionVariableTests
{
    [Theory]
    [InlineData("x")]
    [InlineData("pi")]
    [InlineData("a-b (mm)")]
    public void Any_name_can_be_a_variable(string name)
    {
        var variable = Expression.Variable(name);
        Assert.Equal(name, variable.Text);
        Assert.Equal([name], variable.Names);
        Assert.Equal(7, variable.Bind(_ => 2).Evaluate([5.0, 6.0, 7.0]));
    }
}
