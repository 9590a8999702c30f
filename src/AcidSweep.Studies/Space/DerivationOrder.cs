namespace AcidSweep.Studies;

/// <summary>Puts each derived parameter after those that it uses, by a depth-first topological sort.</summary>
internal sealed class DerivationOrder(OrderedDictionary<string, GivenParameter> derived)
{
    /// <summary>A cycle through hundreds of expressions is shown only this far.</summary>
    private const int LongestCycleShown = 300;

    private readonly OrderedDictionary<string, GivenParameter> sorted = [];

    /// <summary>The parameters that are waiting for the one being added.</summary>
    private readonly List<string> path = [];

    /// <exception cref="InputException">The expressions form a cycle.</exception>
    public static GivenParameter[] Of(IEnumerable<GivenParameter> parameters)
    {
        var derived = parameters.Where(parameter => parameter.Formula is not null);
        var order = new DerivationOrder(new(derived.Select(one => KeyValuePair.Create(one.Name, one))));
        foreach (var parameter in derived)
        {
            order.AddAfterItsInputs(parameter.Name);
        }

        return [.. order.sorted.Values];
    }

    private void AddAfterItsInputs(string name)
    {
        if (!derived.TryGetValue(name, out var parameter) || sorted.ContainsKey(name))
        {
            return;
        }

        if (path.Contains(name))
        {
            string cycle = string.Join(" -> ", path.Skip(path.IndexOf(name)).Append(name));
            throw parameter.Place.Error($"the expressions form a cycle: {Spelling.Shorten(cycle, LongestCycleShown)}");
        }

        path.Add(name);
        foreach (string input in parameter.Formula!.Names)
        {
            AddAfterItsInputs(input);
        }

        path.RemoveAt(path.Count - 1);
        sorted.Add(name, parameter);
    }
}
