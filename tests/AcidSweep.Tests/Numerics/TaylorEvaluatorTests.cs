namespace AcidSweep.Tests;

public class TaylorEvaluatorTests
{
    /// <summary>Of the largest part, a third derivative, which sums some hundred terms.</summary>
    private const double RoundingTolerance = 1e-13;

    [Theory]
    [InlineData(1, 0)]
    [InlineData(12, 1)]
    [InlineData(7, 2)]
    [InlineData(5, 3)]
    public void It_gives_what_the_recurrence_of_Clenshaw_does(int size, int dimensions)
    {
        var random = new RandomStream(1);
        var grid = new TensorGrid(size, dimensions);
        var coefficients = Draw(grid.Count);
        var point = Draw(dimensions);

        var expected = grid.Evaluate<HyperDual>(coefficients, point);
        var actual = new TaylorEvaluator(grid, new Workspace()).Evaluate(coefficients, point);
        double[] parts = [.. PartWise.Of(ref expected)];
        double allowed = RoundingTolerance * parts.Max(Math.Abs);
        Nonempty.AllPairs<double, double>(parts, [.. PartWise.Of(ref actual)], (a, b) => Near(a, b, allowed));

        HyperDual[] Draw(int count)
        {
            var numbers = new HyperDual[count];
            foreach (ref double part in Elementary.Parts<HyperDual>(numbers))
            {
                part = (2 * random.Uniform()) - 1;
            }

            return numbers;
        }
    }
}
