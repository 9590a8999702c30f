namespace AcidSweep.Tests;

/// <summary>Chebyshev polynomials are checked against Tⱼ(x) = cos(j·acos x), which uses no recurrence.</summary>
public class PolynomialTests
{
    [Theory]
    [InlineData(7, 1)]
    [InlineData(6, 2)]
    [InlineData(5, 3)]
    public void A_tensor_polynomial_and_its_partial_derivatives_have_the_right_values(int size, int dimensions)
    {
        var grid = new TensorGrid(size, dimensions);
        double[] coefficients = RandomCoordinates(grid.Count, seed: 1);
        double[] point = RandomCoordinates(dimensions, seed: 2);
        for (int d = 0; d < dimensions; d++)
        {
            var moving = new Dual[dimensions];
            Elementary.Lift<Dual>(point, moving);
            moving[d] += Dual.Seed(0);
            var lifted = new Dual[grid.Count];
            Elementary.Lift<Dual>(coefficients, lifted);
            var value = grid.Evaluate<Dual>(lifted, moving);
            Near(coefficients.Select((c, index) => c * Basis(grid, index, point)).Sum(), value.Value, 1e-13);

            var derivative = new Real[grid.Count];
            grid.Differentiate<Real>(Real.Over(coefficients), d, derivative);
            Near(value[0], grid.Evaluate<Real>(derivative, Real.Over(point)).Value, 1e-12);
        }
    }

    [Theory]
    [InlineData(7, 1, 1)]
    [InlineData(8, 1, 4)]
    [InlineData(6, 2, 5)]
    [InlineData(5, 3, 7)]
    public void Weighted_sums_of_all_polynomials_agree_with_the_plain_sums(int size, int dimensions, int vectors)
    {
        var grid = new TensorGrid(size, dimensions);
        double[] weights = RandomCoordinates(vectors * Lanes.Count, seed: 1);
        double[][] points = [.. weights.Select((_, i) => RandomCoordinates(dimensions, seed: i + 2))];
        var sums = new ChebyshevSums(grid, vectors, new Workspace());
        weights.CopyTo(Lanes.Flatten(sums.Weights));
        for (int d = 0; d < dimensions; d++)
        {
            points.Select(point => point[d]).ToArray().CopyTo(Lanes.Flatten(sums.Coordinates(d)));
        }

        var actual = new double[grid.Count];
        sums.Compute(actual);
        for (int index = 0; index < actual.Length; index++)
        {
            double expected = weights.Zip(points, (weight, point) => weight * Basis(grid, index, point)).Sum();
            Near(expected, actual[index], 1e-13, index);
        }
    }

    [Theory]
    [InlineData(4)]
    [InlineData(14)]
    [InlineData(24)]
    [InlineData(128)]
    public void Gauss_rules_and_their_interpolants_are_exact_up_to_their_degrees(int size)
    {
        var rule = GaussRule.Of(size);
        var interpolation = new GaussInterpolation(rule);
        Relative(1.0 / (2 * size), interpolation.Integral(Powers((2 * size) - 1)), 1e-12);

        double[] values = Powers(size - 1);
        double node = rule.Nodes[^2];
        Near(Math.Pow(0.97, size - 1), interpolation.ValueAt(0.97, values), 1e-13);
        Near(values[^2], interpolation.ValueAt(node, values), 1e-15);
        Near(Math.Pow(0.97, size) / size, interpolation.IntegralUpTo(0.97, values), 1e-14);
        Near(Math.Pow(node, size) / size, interpolation.IntegralUpToNode(size - 2, values), 1e-14);

        double[] Powers(int degree) => [.. rule.Nodes.Select(x => Math.Pow(x, degree))];
    }

    private static double[] RandomCoordinates(int count, int seed)
    {
        var random = new RandomStream(RandomStream.Key(0, seed));
        return [.. Enumerable.Range(0, count).Select(_ => (2 * random.Uniform()) - 1)];
    }

    /// <summary>One of a grid's polynomials at a point.</summary>
    private static double Basis(TensorGrid grid, int index, double[] point)
    {
        double product = 1;
        for (int d = point.Length - 1; d >= 0; d--)
        {
            product *= Math.Cos(index % grid.Size * Math.Acos(point[d]));
            index /= grid.Size;
        }

        return product;
    }
}
