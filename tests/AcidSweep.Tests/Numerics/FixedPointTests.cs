namespace AcidSweep.Tests;

public class FixedPointTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(30)]
    [InlineData(300)]
    public void A_random_walk_has_its_geometric_law(int size)
    {
        // The longest walk has more states than a cycle has Krylov vectors.
        const double Up = 0.49;
        const double Down = 0.51;
        double[] geometric = [.. Enumerable.Range(0, size).Select(i => Math.Pow(Up / Down, i))];
        double[] found = FixedPoint.Find(size, Walk, CancellationToken.None);
        Nonempty.AllPairs(geometric, found, (expected, actual) => Near(expected / geometric.Sum(), actual, 1e-8));

        void Walk(double[] from, double[] to)
        {
            for (int i = 0; i < size; i++)
            {
                to[Math.Min(i + 1, size - 1)] += Up * from[i];
                to[Math.Max(i - 1, 0)] += Down * from[i];
            }
        }
    }

    [Fact]
    public void A_map_that_is_not_finite_has_none() =>
        Assert.Null(FixedPoint.Find(3, (_, image) => image[0] = double.NaN, CancellationToken.None));
}
