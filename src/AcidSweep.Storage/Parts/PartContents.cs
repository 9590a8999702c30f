using System.Globalization;

namespace AcidSweep.Storage;

/// <summary>What a part's footer says of it, or the sum of that over several parts.</summary>
/// <param name="Done">The indices that it completes, with or without rows.</param>
/// <param name="Failures">How many of them are not ok, by status.</param>
internal sealed record PartContents(IndexSet Done, Dictionary<string, long> Failures)
{
    /// <summary>The footer's key for ranges, as in "0-40 48-56".</summary>
    private const string DoneKey = "acidsweep.done";

    /// <summary>The footer's key for counts, as in "invalid=4 failed=1".</summary>
    private const string FailuresKey = "acidsweep.failures";

    public PartContents()
        : this(new(), []) { }

    /// <exception cref="FormatException">The footer is not that of a part.</exception>
    public static PartContents FromMetadata(IReadOnlyDictionary<string, string> metadata)
    {
        var done = new IndexSet(ReadList(metadata, DoneKey).Select(ParseRange));
        Dictionary<string, long> failures = [];
        foreach (string item in ReadList(metadata, FailuresKey))
        {
            string[] statusAndCount = item.Split('=');
            failures.Add(statusAndCount[0], ParseNumber(statusAndCount[1]));
        }

        return new(done, failures);
    }

    public Dictionary<string, string> ToMetadata() =>
        new()
        {
            [DoneKey] = WriteList(Done.Ranges.Select(range => Invariant($"{range.Start}-{range.End}"))),
            [FailuresKey] = WriteList(Failures.Select(pair => Invariant($"{pair.Key}={pair.Value}"))),
        };

    /// <summary>Adds the contents of the part at <paramref name="path"/>.</summary>
    /// <exception cref="InputException">It has an index that is here already.</exception>
    public void Include(PartContents part, string path)
    {
        long countIfDisjoint = Done.Count + part.Done.Count;
        foreach (var range in part.Done.Ranges)
        {
            Done.Add(range);
        }

        if (Done.Count != countIfDisjoint)
        {
            throw new InputException($"{path}: it repeats rows of another part; is it a copy? Move it away");
        }

        foreach (var (status, count) in part.Failures)
        {
            Failures[status] = Failures.GetValueOrDefault(status) + count;
        }
    }

    /// <summary>The leading space gives an empty list a value too.</summary>
    private static string WriteList(IEnumerable<string> items) => " " + string.Join(' ', items);

    private static string[] ReadList(IReadOnlyDictionary<string, string> metadata, string key)
    {
        string list = metadata.GetValueOrDefault(key) ?? throw new FormatException("AcidSweep did not write it");
        return list.Split(' ', StringSplitOptions.RemoveEmptyEntries);
    }

    private static IndexRange ParseRange(string text)
    {
        string[] ends = text.Split('-');
        return new(ParseNumber(ends[0]), ParseNumber(ends[1]));
    }

    private static long ParseNumber(string text) => long.Parse(text, CultureInfo.InvariantCulture);
}
