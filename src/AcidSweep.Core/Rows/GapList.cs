using System.Collections;

namespace AcidSweep.Core;

/// <summary>
/// A list that is cheap to change near its last change, however long it is: a gap buffer. A plain list would move all
/// its later items each time, which takes hours for a million gaps that are filled from the front.
/// </summary>
internal sealed class GapList<T> : IReadOnlyList<T>
{
    private readonly List<T> beforeGap = [];

    /// <summary>In reverse order, so that the gap is at the end of both lists.</summary>
    private readonly List<T> afterGap = [];

    public int Count => beforeGap.Count + afterGap.Count;

    public T this[int index] => index < beforeGap.Count ? beforeGap[index] : afterGap[Count - 1 - index];

    /// <summary>Puts one item in the place of <paramref name="count"/> items, which may be none.</summary>
    public void Replace(int index, int count, T item)
    {
        MoveGapTo(index);
        afterGap.RemoveRange(afterGap.Count - count, count);
        beforeGap.Add(item);
    }

    public IEnumerator<T> GetEnumerator()
    {
        for (int index = 0; index < Count; index++)
        {
            yield return this[index];
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static void MoveLast(List<T> from, List<T> to)
    {
        to.Add(from[^1]);
        from.RemoveAt(from.Count - 1);
    }

    private void MoveGapTo(int index)
    {
        while (beforeGap.Count > index)
        {
            MoveLast(beforeGap, afterGap);
        }

        while (beforeGap.Count < index)
        {
            MoveLast(afterGap, beforeGap);
        }
    }
}
