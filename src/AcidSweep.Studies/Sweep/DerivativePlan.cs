namespace AcidSweep.Studies;

/// <summary>The derivatives that a sweep asks of a model, and the passes through the model that give them.</summary>
internal sealed class DerivativePlan
{
    private readonly ParameterSpace space;
    private readonly int[] slots;

    /// <summary>Null for a gradient, which the cheaper <see cref="Dual"/> numbers give.</summary>
    private readonly List<HyperDualPass>? higherPasses;

    /// <exception cref="InputException">The model cannot give these derivatives.</exception>
    public DerivativePlan(Derivatives request, ParameterSpace space, BoundModel model, Place place)
    {
        this.space = space;
        string[] wrt = [.. request.Wrt];
        slots = [.. wrt.Select((name, i) => space.SlotOf(name, place["wrt"][i]))];
        Output = request.Of is null ? 0 : model.PositionOf(request.Of);
        Check(request, model, place);

        var terms = new DerivativeTerms(slots.Length, request.Order);
        Names = [.. terms.All.Select(term => string.Join('_', term.Select(parameter => "d_" + wrt[parameter])))];
        higherPasses = request.Order > 1 ? terms.Passes() : null;
    }

    /// <summary>The position of the output that is differentiated.</summary>
    public int Output { get; }

    public IReadOnlyList<string> Names { get; }

    /// <summary>Fills <paramref name="results"/> with the model's outputs and then the derivatives.</summary>
    public Outcome Evaluate(ModelRunner runner, double[] values, Span<double> results, in PointContext point)
    {
        var outputs = results[..^Names.Count];
        var derivatives = results[outputs.Length..];
        var outcome = higherPasses is null
            ? Gradient(runner, values, outputs, derivatives, point)
            : HigherOrders(runner, values, outputs, derivatives, point);
        if (!double.IsFinite(outputs[Output]))
        {
            derivatives.Fill(double.NaN);
        }

        for (int i = 0; i < derivatives.Length; i++)
        {
            if (outcome.IsOk && !double.IsFinite(derivatives[i]))
            {
                return Lacking(Names[i], outcome, runner.Model.Definition);
            }
        }

        return outcome;
    }

    private static Outcome Lacking(string derivative, Outcome outcome, ModelDefinition model)
    {
        string why = model.IsSimulated(outcome) ? "the model is simulated" : model.WhyNoDerivative;
        return Outcome.NotConverged(outcome.Method, outcome.Error, $"there is no {derivative} here: {why}");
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

    private Outcome Gradient(
        ModelRunner runner,
        double[] values,
        Span<double> outputs,
        Span<double> derivatives,
        in PointContext point
    )
    {
        Span<Dual> seeds = stackalloc Dual[values.Length];
        Span<Dual> lifted = stackalloc Dual[values.Length];
        Span<Dual> results = stackalloc Dual[outputs.Length];
        Outcome outcome = default;
        for (int first = 0; first < slots.Length; first += Dual.Directions)
        {
            int directions = Math.Min(Dual.Directions, slots.Length - first);
            seeds.Clear();
            for (int direction = 0; direction < directions; direction++)
            {
                seeds[slots[first + direction]] = Dual.Seed(direction);
            }

            space.Lift<Dual>(values, seeds, lifted);
            outcome = runner.Evaluate<Dual>(lifted, results, point).And(outcome);
            for (int direction = 0; direction < directions; direction++)
            {
                derivatives[first + direction] = results[Output][direction];
            }
        }

        CopyValues<Dual>(results, outputs);
        return outcome;
    }

    private Outcome HigherOrders(
        ModelRunner runner,
        double[] values,
        Span<double> outputs,
        Span<double> derivatives,
        in PointContext point
    )
    {
        Span<HyperDual> seeds = stackalloc HyperDual[values.Length];
        Span<HyperDual> lifted = stackalloc HyperDual[values.Length];
        Span<HyperDual> results = stackalloc HyperDual[outputs.Length];
        Outcome outcome = default;
        foreach (var (seeded, terms) in higherPasses!)
        {
            seeds.Clear();
            seeds[slots[seeded[0]]] += HyperDual.Seed(a: true, b: false, c: false);
            seeds[slots[seeded[1]]] += HyperDual.Seed(a: false, b: true, c: false);
            seeds[slots[seeded[2]]] += HyperDual.Seed(a: false, b: false, c: true);
            space.Lift<HyperDual>(values, seeds, lifted);
            outcome = runner.Evaluate<HyperDual>(lifted, results, point).And(outcome);

            var partsAfterValue = Elementary.Parts(results.Slice(Output, 1))[1..];
            for (int part = 0; part < terms.Length; part++)
            {
                derivatives[terms[part]] = partsAfterValue[part];
            }
        }

        CopyValues<HyperDual>(results, outputs);
        return outcome;
    }

    private static void CopyValues<T>(ReadOnlySpan<T> results, Span<double> outputs)
        where T : unmanaged, IScalar<T>
    {
        for (int i = 0; i < outputs.Length; i++)
        {
            outputs[i] = results[i].Value;
        }
    }
}
