namespace AcidSweep.Counting;

/// <summary>Which states of a chain lead to which.</summary>
internal sealed class StateGraph
{
    private readonly int size;
    private readonly List<int>[] successors;
    private readonly List<int>[] predecessors;

    public StateGraph(int size, List<(int From, int To)> arrows)
    {
        this.size = size;
        successors = new List<int>[size];
        predecessors = new List<int>[size];
        for (int state = 0; state < size; state++)
        {
            successors[state] = [];
            predecessors[state] = [];
        }

        foreach (var (from, to) in arrows)
        {
            successors[from].Add(to);
            predecessors[to].Add(from);
        }
    }

    /// <summary>
    /// The states of a closed class, and a state that cannot reach it. That is −1 if the class is the only one, so that
    /// the stationary law is unique.
    /// </summary>
    public (bool[] Closed, int Stranded) ClosedClass()
    {
        int root = StateInClosedClass();
        var closed = new bool[size];
        Search(root, closed, successors);
        var reachesRoot = new bool[size];
        Search(root, reachesRoot, predecessors);
        return (closed, Array.IndexOf(reachesRoot, false));
    }

    /// <summary>
    /// The states of a connected graph in the order of Cuthill and McKee (1969): level by level from a root.
    /// Neighbours are then near each other, and eliminating from the last state down fills in little.
    /// </summary>
    /// <param name="root">The first state. The default is one on the rim, which makes the narrowest levels.</param>
    public int[] InLevels(int? root = null)
    {
        root ??= InLevels(root: 0)[^1];
        return [.. Search(root.Value, new bool[size], successors, predecessors)];
    }

    /// <summary>A breadth-first search. It marks the states that it finds, and returns them in order.</summary>
    private static List<int> Search(int root, bool[] seen, params ReadOnlySpan<List<int>[]> directions)
    {
        List<int> found = [root];
        seen[root] = true;
        for (int next = 0; next < found.Count; next++)
        {
            foreach (var neighbours in directions)
            {
                foreach (int neighbour in neighbours[found[next]])
                {
                    if (!seen[neighbour])
                    {
                        seen[neighbour] = true;
                        found.Add(neighbour);
                    }
                }
            }
        }

        return found;
    }

    /// <summary>
    /// Searches backwards from each state not yet seen. The last root leads to no state seen earlier, or it would have
    /// been seen too. So all that it leads to leads back to it, and it lies in a closed class.
    /// </summary>
    private int StateInClosedClass()
    {
        var seen = new bool[size];
        int lastRoot = 0;
        for (int state = 0; state < size; state++)
        {
            if (!seen[state])
            {
                lastRoot = state;
                Search(state, seen, predecessors);
            }
        }

        return lastRoot;
    }
}
