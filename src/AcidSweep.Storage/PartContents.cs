using System.Globalization;

namespace AcidSweep.Storage;

/// <summary>What a part's footer says of it: the indices that it completes, with or without rows, and how many of them are not ok.</summary>
internal sealed record PartContents(IndexSet Done, Dictionary<string, long> Failures)
{
    private const string DoneKey = "acidsweep.done";
    private const string FailuresKey = "acidsweep.failures";

    public PartContents()
        : this(new(), []) { }

    public static PartContents FromMetadata(IReadOnlyDictionary<string, string> metadata)
    {
        return new(
            new(Pairs(DoneKey, '-').Select(pair => new IndexRange(Number(pair[0]), Number(pair[1])))),
            Pairs(FailuresKey, '=').ToDictionary(pair => pair[0], pair => Number(pair[1]))
        );

        IEnumerable<string[]> Pairs(string key, char between) =>
            (metadata.GetValueOrDefault(key) ?? throw new FormatException("AcidSweep did not write it"))
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(pair => pair.Split(between));

        static long Number(string text) => long.Parse(text, CultureInfo.InvariantCulture);
    }

    /// <summary>Adds another part's contents, and returns false if they share an index.</summary>
    public bool Include(PartContents other)
    {
        long expected = Done.Count + other.Done.Count;
        other.Done.Ranges.ToList().ForEach(Done.Add);
        foreach (var (status, count) in other.Failures)
        {
            Failures[status] = Failures.GetValueOrDefault(status) + count;
        }

        return Done.Count == expected;
    }

    public Dictionary<string, string> ToMetadata() =>
        new()
        {
            [DoneKey] = " " + string.Join(' ', Done.Ranges.Select(range => Invariant($"{range.Start}-{range.End}"))),
            [FailuresKey] = " " + string.Join(' ', Failures.Select(pair => Invariant($"{pair.Key}={pair.Value}"))),
        };
}
