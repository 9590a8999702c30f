namespace AcidSweep.Studies;

/// <summary>
/// Gives each replicate of a point its seed. That follows from the study's seed, the point's values and the replicate,
/// and from no index or order, so a point has the same seeds in any larger study. Users publish what comes of these
/// seeds, so the recipe is part of the stored format.
/// </summary>
internal sealed class Replication
{
    public const string ReplicateName = "replicate";
    public const string SeedName = "seed";

    /// <summary>
    /// These last bits of a number, about 1e-12 of it, differ between ways to compute the same point.
    /// </summary>
    private const int RoundedBits = 12;

    private readonly long studySeed;
    private readonly int replicateSlot;
    private readonly (int Slot, ulong NameKey, SlotCoding Coding)[] identifying;

    /// <summary>Makes the rule.</summary>
    /// <param name="studySeed">The study's seed.</param>
    /// <param name="slots">Every parameter, by slot.</param>
    /// <param name="identifying">The slots that say which point it is, and follow from no others.</param>
    public Replication(long studySeed, List<SlotDescription> slots, IEnumerable<int> identifying)
    {
        this.studySeed = studySeed;
        this.identifying = [.. identifying.Select(slot => (slot, KeyOf(slots[slot].Name), slots[slot].Coding))];
        replicateSlot = slots.FindIndex(slot => slot.Name == ReplicateName);
        SeedSlot = slots.FindIndex(slot => slot.Name == SeedName);
    }

    /// <summary>The parameters that replicates add.</summary>
    public static IReadOnlyList<string> Names { get; } = [ReplicateName, SeedName];

    public int SeedSlot { get; }

    /// <summary>From 1 to 2³¹ − 1, since some programs take 0 for "choose one yourself".</summary>
    public double SeedOf(ReadOnlySpan<double> values)
    {
        ulong point = 0;
        foreach (var (slot, nameKey, coding) in identifying)
        {
            // A sum does not depend on the order of the parameters.
            point += RandomStream.Key(nameKey, BitsOf(coding.Decode(values[slot])));
        }

        // A permutation, unlike a hash, never gives two replicates of a point the same seed.
        ulong key = RandomStream.Key(point, studySeed);
        return 1 + Sampler.Shuffle(key, (ulong)values[replicateSlot], Limits.Replicates);
    }

    private static ulong KeyOf(string text) => text.Aggregate(0UL, (key, letter) => RandomStream.Key(key, letter));

    /// <summary>The same for 2 as for 2.0, since a list of integers may be extended with fractions.</summary>
    private static long BitsOf(TypedValue value)
    {
        if (value.Type == ColumnType.Text || value.IsMissing)
        {
            return (long)KeyOf($"{value}");
        }

        if (value.IsLargeInteger)
        {
            return value.Integer;
        }

        // Adding 0 turns a negative zero into a plain one.
        long bits = BitConverter.DoubleToInt64Bits(value.Number + 0.0);
        long rounded = (bits + (1L << (RoundedBits - 1))) >> RoundedBits << RoundedBits;
        return double.IsInteger(value.Number) ? bits : rounded;
    }
}
