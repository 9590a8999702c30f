namespace AcidSweep.Counting;

/// <summary>
/// A mixture of powers of some weights. It draws what is a million times rarer than the rest fairly often.
/// </summary>
internal sealed class TemperedLaw
{
    private readonly double[] chances;
    private readonly double[] cumulative;

    /// <summary>Makes it.</summary>
    /// <param name="weights">The weights, not all 0.</param>
    /// <param name="plainShare">The share of the draws that follow the weights as they are.</param>
    public TemperedLaw(double[] weights, double plainShare)
    {
        chances = new double[weights.Length];
        AddPower(weights, power: 1, plainShare);
        foreach (double power in Powers)
        {
            AddPower(weights, power, (1 - plainShare) / Powers.Length);
        }

        cumulative = new double[weights.Length];
        double sum = 0;
        for (int i = 0; i < chances.Length; i++)
        {
            sum += chances[i];
            cumulative[i] = sum;
        }
    }

    private static ReadOnlySpan<double> Powers => [1.0 / 2, 1.0 / 4, 1.0 / 8];

    public double ChanceOf(int position) => chances[position];

    public int Draw(RandomStream random)
    {
        // The first position whose running sum reaches the level has a positive chance.
        double level = cumulative[^1] * random.Uniform();
        int low = 0;
        int high = cumulative.Length - 1;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = cumulative[middle] < level ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private void AddPower(double[] weights, double power, double share)
    {
        double[] powers = Array.ConvertAll(weights, weight => Math.Pow(weight, power));
        SmallAlgebra.AddScaled(chances, share / powers.Sum(), powers);
    }
}
