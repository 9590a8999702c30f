using System.Text.RegularExpressions;

namespace AcidSweep.Core;

/// <summary>
/// What is wrong with a study so far. Checks go on past a mistake wherever they can do so without inventing others, so
/// that the user sees all at once.
/// </summary>
internal sealed partial class Mistakes
{
    /// <summary>More would scroll the first ones out of sight.</summary>
    private const int MostShown = 40;

    private const int LongestLineNumber = 10;

    private readonly List<string> found = [];

    public bool Exist => found.Count > 0;

    /// <summary>Whether a part of the study could not be read that others depend on, such as its model.</summary>
    public bool LeaveGaps { get; set; }

    /// <summary>The result for each item. If any is refused, all the refusals are thrown together.</summary>
    public static TResult[] Each<T, TResult>(IEnumerable<T> items, Func<T, TResult> compute)
    {
        Mistakes mistakes = new();
        List<TResult> results = [];
        foreach (var item in items)
        {
            mistakes.Try(() => results.Add(compute(item)));
        }

        mistakes.ThrowIfAny();
        return [.. results];
    }

    public void Add(InputException refusal) => found.AddRange(refusal.Mistakes);

    /// <summary>Runs a check, and returns whether it passed.</summary>
    public bool Try(Action check)
    {
        try
        {
            check();
            return true;
        }
        catch (InputException refusal)
        {
            Add(refusal);
            return false;
        }
    }

    /// <summary>A result, or null if it was refused.</summary>
    public T? OrNull<T>(Func<T?> compute)
        where T : class
    {
        T? result = null;
        Try(() => result = compute());
        return result;
    }

    /// <exception cref="InputException">There is a mistake.</exception>
    public void ThrowIfAny()
    {
        if (!Exist)
        {
            return;
        }

        string[] distinct = [.. found.Distinct().OrderBy(PlaceForSorting, StringComparer.Ordinal)];
        throw new InputException(string.Join('\n', Abridged(distinct))) { Mistakes = distinct };
    }

    /// <summary>The first few mistakes, and how many more there are.</summary>
    public static IEnumerable<string> Abridged(IReadOnlyList<string> mistakes) =>
        mistakes.Count <= MostShown
            ? mistakes
            : mistakes.Take(MostShown).Append(Invariant($"and {mistakes.Count - MostShown:n0} more"));

    /// <summary>The place that a mistake starts with, written so that line 9 comes before line 10.</summary>
    private static string PlaceForSorting(string mistake) =>
        Digits().Replace(mistake.Split(": ")[0], number => number.Value.PadLeft(LongestLineNumber, '0'));

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}
