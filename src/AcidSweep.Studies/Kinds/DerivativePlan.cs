namespace AcidSweep.Studies;

/// <summary>The derivatives that a sweep asks for, and the fewest passes through the model that give them all.</summary>
internal sealed class DerivativePlan
{
    private readonly int[] slots;
    private readonly int of;
    private readonly int order;
    private readonly List<(int[] Seeds, int[] Columns)> passes = [];

    private DerivativePlan(int[] slots, string[] names, int of, int order)
    {
        (this.slots, this.of, this.order) = (slots, of, order);
        List<int[]> terms = [.. Enumerable.Range(0, slots.Length).Select(i => new[] { i })];
        for (int next = 0; terms[next].Length < order; next++)
        {
            int[] term = terms[next];
            terms.AddRange(Enumerable.Range(term[^1], slots.Length - term[^1]).Select(i => (int[])[.. term, i]));
        }

        Names = [.. terms.Select(NameOf)];
        var columns = Names.Index().DistinctBy(pair => pair.Item).ToDictionary(pair => pair.Item, pair => pair.Index);
        HashSet<int> covered = [];
        foreach (
            int[] term in terms.Where(term =>
                order > 1 && term.Length == order && !covered.Contains(columns[NameOf(term)])
            )
        )
        {
            // At second order the third seed is spent on the next parameter. The parts are in the order of HyperDual's.
            var (a, b, c) = (term[0], term[1], order == 3 ? term[2] : Math.Min(term[1] + 1, slots.Length - 1));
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
            passes.Add(([a, b, c], [.. parts.Select(part => part.Length <= order ? columns[NameOf(part)] : -1)]));
            covered.UnionWith(passes[^1].Columns);
        }

        string NameOf(int[] term) => string.Join('_', term.Select(i => "d_" + names[i]));
    }

    public IReadOnlyList<string> Names { get; }

    public static DerivativePlan Read(StudyNode node, ParameterSpace space, BoundModel model)
    {
        var wrt = node.Required("wrt").OneOrMore;
        int[] slots = [.. wrt.Select(space.SlotOf)];
        int order = (int)(node["order"]?.Integer(1, 3) ?? 1),
            of = node["of"] is { } name ? model.Settings.Outputs.ToList().IndexOf(name.Text) : 0;
        model.RequireDerivatives(order, node);
        return slots.Distinct().Count() < slots.Length ? throw node.Error("'wrt' names a parameter twice")
            : of < 0 ? throw node.Error($"the model '{model.Model.Name}' has no output '{node["of"]!.Text}'")
            : Math.Pow(slots.Length, order) > Limits.Columns * (order == 3 ? 4 : order)
                ? throw node.Error($"these derivatives would take more than the limit of {Limits.Columns} columns")
            : wrt.FirstOrDefault(item =>
                model.Model.Parameters.Any(parameter => parameter.Name == item.Text && parameter.Domain.Whole)
            )
                is { } whole
                ? throw whole.Error($"'{whole.Text}' is a whole number, so there is no derivative with respect to it")
            : new(slots, [.. wrt.Select(item => item.Text)], of, order);
    }

    /// <summary>Fills <paramref name="results"/> with the model's outputs and then the derivatives.</summary>
    public Outcome Evaluate(
        ModelRunner runner,
        ParameterSpace space,
        double[] values,
        Span<double> results,
        in PointContext point
    )
    {
        int count = results.Length - Names.Count;
        var derivatives = results[count..];
        var outcome =
            order == 1
                ? Gradient(runner, space, values, results[..count], derivatives, point)
                : Higher(runner, space, values, results[..count], derivatives, point);
        for (int i = 0; i < derivatives.Length; i++)
        {
            derivatives[i] = double.IsFinite(results[of]) ? derivatives[i] : double.NaN;
            if (!double.IsFinite(derivatives[i]) && outcome.IsOk)
            {
                string why =
                    outcome.Method == SolverSettings.MonteCarlo ? "the model is simulated"
                    : outcome.Method == CommandModel.Method ? "the program gave none"
                    : "it is infinite or undefined, or the point is on an edge of the model's domain";
                outcome = outcome with
                {
                    Status = Status.NotConverged,
                    Message = $"there is no {Names[i]} here: {why}",
                };
            }
        }

        return outcome;
    }

    private Outcome Gradient(
        ModelRunner runner,
        ParameterSpace space,
        double[] values,
        Span<double> outputs,
        Span<double> derivatives,
        in PointContext point
    )
    {
        Span<Dual> seeds = stackalloc Dual[values.Length],
            lifted = stackalloc Dual[values.Length],
            results = stackalloc Dual[outputs.Length];
        Outcome outcome = default;
        for (int first = 0; first < slots.Length; first += Dual.Directions)
        {
            int count = Math.Min(Dual.Directions, slots.Length - first);
            seeds.Clear();
            for (int i = 0; i < count; i++)
            {
                seeds[slots[first + i]] = Dual.Seed(i);
            }

            outcome = Pass(runner, space, values, seeds, lifted, results, outputs, point).And(outcome);
            for (int i = 0; i < count; i++)
            {
                derivatives[first + i] = results[of][i];
            }
        }

        return outcome;
    }

    private Outcome Higher(
        ModelRunner runner,
        ParameterSpace space,
        double[] values,
        Span<double> outputs,
        Span<double> derivatives,
        in PointContext point
    )
    {
        Span<HyperDual> seeds = stackalloc HyperDual[values.Length],
            lifted = stackalloc HyperDual[values.Length],
            results = stackalloc HyperDual[outputs.Length];
        Outcome outcome = default;
        foreach (var (chosen, columns) in passes)
        {
            seeds.Clear();
            for (int i = 0; i < 3; i++)
            {
                seeds[slots[chosen[i]]] += HyperDual.Seed(i == 0, i == 1, i == 2);
            }

            outcome = Pass(runner, space, values, seeds, lifted, results, outputs, point).And(outcome);
            var parts = Elementary.Parts(results.Slice(of, 1))[1..];
            for (int i = 0; i < columns.Length && columns[i] >= 0; i++)
            {
                derivatives[columns[i]] = parts[i];
            }
        }

        return outcome;
    }

    private static Outcome Pass<T>(
        ModelRunner runner,
        ParameterSpace space,
        double[] values,
        ReadOnlySpan<T> seeds,
        Span<T> lifted,
        Span<T> results,
        Span<double> outputs,
        in PointContext point
    )
        where T : unmanaged, IScalar<T>
    {
        space.Lift(values, seeds, lifted);
        var outcome = runner.Evaluate<T>(lifted, results, point);
        for (int i = 0; i < outputs.Length; i++)
        {
            outputs[i] = results[i].Value;
        }

        return outcome;
    }
}
