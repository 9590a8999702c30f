namespace AcidSweep.Tests;

/// <summary>Checks over lists that fail on an empty or a shortened one, where Assert.All and Zip would pass.</summary>
internal static class Nonempty
{
    public static void All<T>(IEnumerable<T> items, Action<T> check)
    {
        T[] list = [.. items];
        Assert.NotEmpty(list);
        Assert.All(list, check);
    }

    public static void AllPairs<TExpected, TActual>(
        TExpected[] expected,
        TActual[] actual,
        Action<TExpected, TActual> check
    )
    {
        Assert.Equal(expected.Length, actual.Length);
        All(expected.Zip(actual), pair => check(pair.First, pair.Second));
    }
}
