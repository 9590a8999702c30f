namespace AcidSweep.Studies;

/// <summary>The derivatives that a sweep asks of a model, and the passes through the model that give them.</summary>
internal sealed class DerivativePlan
{
    private readonly ParameterSpace space;
    private readonly int[] slots;
    private readonly int order;

    /// <summary>Null for a gradient, which the cheaper <see cref="Dual"/> numbers give.</summary>
    private readonly List<HyperDualPass>? higherPasses;

    /// <exception cref="InputException">The model cannot give these derivatives.</exception>
    public DerivativePlan(Derivatives request, ParameterSpace space, BoundModel model, Place place)
    {
        this.space = space;
        string[] wrt = [.. request.Wrt];
        slots = Mistakes.Each(wrt.Index(), name => space.SlotOf(name.Item, place["wrt"][name.Index]));
        Output = request.Of is null ? 0 : model.PositionOf(request.Of);
        order = request.Order;
        Check(request, model, place);

        var terms = new DerivativeTerms(slots.Length, request.Order);
        Names = [.. terms.All.Select(term => string.Join('_', term.Select(parameter => "d_" + wrt[parameter])))];
        higherPasses = request.Order > 1 ? terms.Passes() : null;
    }

    /// <summary>The position of the output that is differentiated.</summary>
    public int Output { get; }

    public IReadOnlyList<string> Names { get; }

    /// <summary>The <see cref="PointBlock.Directions"/> that give these derivatives, or null if none do.</summary>
    public int[]? DirectionsOf(BoundModel model) => order == 1 ? model.PositionsMovedBy(slots, space) : null;

    /// <summary>Computes the model's outputs and then the derivatives, and holds each to its tolerance.</summary>
    public Outcome Evaluate(ModelRunner runner, double[] values, Measured results, in PointContext point)
    {
        int first = results.Values.Length - Names.Count;
        var outcome = higherPasses is null
            ? Gradient(runner, values, results, point)
            : HigherOrders(runner, values, results, point);
        if (!double.IsFinite(results.Values[Output]))
        {
            results.Values.AsSpan(first).Fill(double.NaN);
        }

        for (int i = first; i < results.Values.Length && outcome.IsOk; i++)
        {
            if (!double.IsFinite(results.Values[i]))
            {
                return Lacking(Names[i - first], outcome, runner.Model.Definition);
            }

            if (results.IsInaccurate(i))
            {
                return Inaccurate(Names[i - first], results.Values[i], results.Errors[i], outcome);
            }
        }

        return outcome;
    }

    private Outcome Lacking(string derivative, Outcome outcome, ModelDefinition model)
    {
        string why = model.IsSimulated(outcome) ? "the model is simulated" : model.WhyNoDerivative;
        why =
            higherPasses is not null && model.HasNoisySlopes(outcome)
                ? $"the method '{outcome.Method}' gives first derivatives only"
                : why;
        return Outcome.NotConverged(outcome.Method, outcome.Error, $"there is no {derivative} here: {why}");
    }

    private static Outcome Inaccurate(string derivative, double value, double error, Outcome outcome)
    {
        string fault = error < Math.Abs(value) ? "did not reach the tolerance" : "has lost its digits";
        return Outcome.NotConverged(
            outcome.Method,
            outcome.Error,
            Invariant($"{derivative} {fault}: its error is about {error:0.0e0}")
        );
    }

    /// <summary>
    /// Of the nᵏ derivatives of order k, little more than one in k! is distinct; this errs towards more.
    /// </summary>
    private static int Redundancy(int order) => 1 << (order - 1);

    private void Check(Derivatives request, BoundModel model, Place place)
    {
        model.RequireDerivatives(request.Order, place);
        if (slots.Distinct().Count() < slots.Length)
        {
            throw place.Error("'wrt' names a parameter twice");
        }

        if (Output < 0)
        {
            throw place.Error($"the model '{model.Definition.Name}' has no output '{request.Of}'");
        }

        if (Math.Pow(slots.Length, request.Order) > Limits.Columns * Redundancy(request.Order))
        {
            throw place.Error($"these derivatives would take more than the limit of {Limits.Columns} columns");
        }

        foreach (var (i, name) in request.Wrt.Index())
        {
            if (model.Definition.Parameters.Any(parameter => parameter.Name == name && parameter.Domain.Whole))
            {
                throw place["wrt"]
                    [i]
                    .Error($"'{name}' is a whole number, so there is no derivative with respect to it");
            }
        }
    }

    private Outcome Gradient(ModelRunner runner, double[] values, Measured results, in PointContext point)
    {
        Span<Dual> seeds = stackalloc Dual[values.Length];
        Span<int> terms = stackalloc int[Dual.Directions];
        Outcome outcome = default;
        for (int first = 0; first < slots.Length; first += Dual.Directions)
        {
            int directions = Math.Min(Dual.Directions, slots.Length - first);
            seeds.Clear();
            for (int direction = 0; direction < directions; direction++)
            {
                terms[direction] = first + direction;
                seeds[slots[first + direction]] = Dual.Seed(direction);
            }

            outcome = Pass<Dual>(runner, values, seeds, terms[..directions], results, point).And(outcome);
        }

        return outcome;
    }

    private Outcome HigherOrders(ModelRunner runner, double[] values, Measured results, in PointContext point)
    {
        Span<HyperDual> seeds = stackalloc HyperDual[values.Length];
        Outcome outcome = default;
        foreach (var (seeded, terms) in higherPasses!)
        {
            seeds.Clear();
            seeds[slots[seeded[0]]] += HyperDual.Seed(a: true, b: false, c: false);
            seeds[slots[seeded[1]]] += HyperDual.Seed(a: false, b: true, c: false);
            seeds[slots[seeded[2]]] += HyperDual.Seed(a: false, b: false, c: true);
            outcome = Pass<HyperDual>(runner, values, seeds, terms, results, point).And(outcome);
        }

        return outcome;
    }

    /// <summary>Evaluates the model once. The parts of its output after the value are these terms.</summary>
    private Outcome Pass<T>(
        ModelRunner runner,
        double[] values,
        ReadOnlySpan<T> seeds,
        ReadOnlySpan<int> terms,
        Measured results,
        in PointContext point
    )
        where T : unmanaged, IScalar<T>
    {
        int outputCount = results.Values.Length - Names.Count;
        Span<T> lifted = stackalloc T[values.Length];
        Span<T> outputs = stackalloc T[outputCount];
        Span<Uncertainty<T>> errors = stackalloc Uncertainty<T>[outputCount];
        space.Lift(values, seeds, lifted);
        var outcome = runner.Evaluate<T>(lifted, outputs, errors, new(Output, order), point);
        for (int i = 0; i < outputCount; i++)
        {
            results.Set(i, outputs[i], errors[i], part: 0);
        }

        for (int i = 0; i < terms.Length; i++)
        {
            results.Set(outputCount + terms[i], outputs[Output], errors[Output], part: i + 1);
        }

        return outcome;
    }
}
