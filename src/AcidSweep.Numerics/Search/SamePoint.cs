namespace AcidSweep.Numerics;

/// <summary>Compares points by their coordinates.</summary>
internal sealed class SamePoint : IEqualityComparer<double[]>
{
    public static SamePoint Comparer { get; } = new();

    public bool Equals(double[]? x, double[]? y) => x.AsSpan().SequenceEqual(y);

    public int GetHashCode(double[] obj)
    {
        HashCode hash = default;
        foreach (double coordinate in obj)
        {
            hash.Add(coordinate);
        }

        return hash.ToHashCode();
    }
}
