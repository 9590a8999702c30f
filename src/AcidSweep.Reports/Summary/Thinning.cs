namespace AcidSweep.Reports;

internal static class Thinning
{
    /// <summary>At most <paramref name="most"/> positions, evenly spread over a count, both ends included.</summary>
    public static long[] Spread(long count, int most)
    {
        var positions = new long[Math.Min(count, most)];
        long gaps = Math.Max(positions.Length - 1, 1);
        for (int i = 0; i < positions.Length; i++)
        {
            positions[i] = (long)((Int128)i * (count - 1) / gaps);
        }

        return positions;
    }
}
