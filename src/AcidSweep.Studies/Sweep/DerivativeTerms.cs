namespace AcidSweep.Studies;

/// <summary>
/// One evaluation on <see cref="HyperDual"/> numbers. Three parameters, equal or not, are seeded with its three
/// infinitesimals, and each of its parts is then one derivative.
/// </summary>
/// <param name="Seeded">The positions of the three parameters.</param>
/// <param name="Terms">The term that each part gives, in the order of the parts, as far as they are wanted.</param>
internal sealed record HyperDualPass(int[] Seeded, int[] Terms);

/// <summary>
/// The distinct partial derivatives in some parameters, up to an order. A term lists its parameters' positions in
/// rising order, such as [0, 0, 1]; lower orders come first.
/// </summary>
internal sealed class DerivativeTerms
{
    private readonly int parameters;
    private readonly int order;
    private readonly List<int[]> terms;

    public DerivativeTerms(int parameters, int order)
    {
        this.parameters = parameters;
        this.order = order;
        terms = [.. Enumerable.Range(0, parameters).Select(parameter => new[] { parameter })];
        for (int next = 0; terms[next].Length < order; next++)
        {
            int[] term = terms[next];
            for (int parameter = term[^1]; parameter < parameters; parameter++)
            {
                terms.Add([.. term, parameter]);
            }
        }
    }

    public IReadOnlyList<int[]> All => terms;

    /// <summary>Passes that together give every term. One is skipped if earlier ones gave its term.</summary>
    public List<HyperDualPass> Passes()
    {
        var positions = terms.Index().ToDictionary(pair => KeyOf(pair.Item), pair => pair.Index);
        List<HyperDualPass> passes = [];
        HashSet<int> covered = [];
        foreach (var (position, term) in terms.Index())
        {
            if (term.Length < order || covered.Contains(position))
            {
                continue;
            }

            // At second order the third infinitesimal is spare, and goes to the next parameter.
            int a = term[0];
            int b = term[1];
            int c = term.Length > 2 ? term[2] : Math.Min(b + 1, parameters - 1);
            int[][] parts =
            [
                [a],
                [b],
                [c],
                [a, b],
                [a, c],
                [b, c],
                [a, b, c],
            ];
            int[] given = [.. parts.Where(part => part.Length <= order).Select(part => positions[KeyOf(part)])];
            passes.Add(new([a, b, c], given));
            covered.UnionWith(given);
        }

        return passes;
    }

    private static string KeyOf(int[] term) => string.Join(' ', term);
}
