namespace AcidSweep.Studies;

/// <summary>A nullcline study, as its solver needs it.</summary>
/// <param name="Model">The model, with one output.</param>
/// <param name="X">The first side of the plane.</param>
/// <param name="Y">The second.</param>
/// <param name="Slots">The parameter of each derivative to trace; null stands for the output itself.</param>
/// <param name="Mark">Where this is zero, the curves get points too.</param>
/// <param name="Scan">The cells along each side of the search for branches.</param>
internal sealed record NullclineProblem(
    BoundModel Model,
    BoundVariable X,
    BoundVariable Y,
    int?[] Slots,
    Expression? Mark,
    int Scan
);

/// <summary>A function with its derivatives along two parameters, each alone and both together.</summary>
internal readonly record struct Jet(double Value, double AlongFirst, double AlongSecond, double AlongBoth);

/// <summary>A <see cref="Jet"/> with its errors, and whether those are within the tolerance.</summary>
internal readonly record struct CheckedJet(Jet Jet, Jet Errors, bool IsAccurate);

/// <summary>
/// A model's output, or one of its partial derivatives, on a plane that is mapped to the unit square.
/// </summary>
/// <param name="problem">The study.</param>
/// <param name="runner">Evaluates its model.</param>
/// <param name="space">Its parameters.</param>
/// <param name="values">The current point's parameters, in which the plane's two are moved.</param>
/// <param name="point">The current point.</param>
internal sealed class ModelPlane(
    NullclineProblem problem,
    ModelRunner runner,
    ParameterSpace space,
    double[] values,
    PointContext point
) : IPlaneFunction
{
    /// <summary>
    /// A curve's shape is not wanted to as many digits as a value. Unless the study sets a tolerance, its derivatives
    /// may err by this many times the model's default.
    /// </summary>
    private const double DefaultToleranceFactor = 1000;

    public required Interval X { get; init; }

    public required Interval Y { get; init; }

    /// <summary>The slot of the parameter to differentiate by, or null for the output itself.</summary>
    public int? Wrt { get; init; }

    /// <summary>How the last evaluation went.</summary>
    public Outcome Last { get; private set; }

    public double Value(PlanePoint at)
    {
        Span<Dual> seeds = stackalloc Dual[values.Length];
        if (Wrt is { } slot)
        {
            seeds[slot] = Dual.Seed(0);
        }

        var output = Evaluate<Dual>(at, seeds);
        return Wrt is not null && double.IsFinite(output.Value) ? output[0] : output.Value;
    }

    public (double Value, PlanePoint Gradient) Linearize(PlanePoint at)
    {
        Span<HyperDual> seeds = stackalloc HyperDual[values.Length];
        Seed(seeds, problem.X, problem.Y);
        var jet = JetOf(Evaluate<HyperDual>(at, seeds));
        double alongX = jet.AlongFirst * Stretch(X, values[problem.X.Slot]);
        double alongY = jet.AlongSecond * Stretch(Y, values[problem.Y.Slot]);
        return (jet.Value, new(alongX, alongY));
    }

    public double Mark(PlanePoint at)
    {
        MoveTo(at);
        return problem.Mark?.Evaluate(values) ?? double.NaN;
    }

    /// <summary>The function's derivatives along two of the plane's parameters, which may be the same one.</summary>
    public CheckedJet Differentiate(PlanePoint at, BoundVariable first, BoundVariable second)
    {
        Span<HyperDual> seeds = stackalloc HyperDual[values.Length];
        Span<Uncertainty<HyperDual>> errors = stackalloc Uncertainty<HyperDual>[1];
        Seed(seeds, first, second);
        int order = Wrt is null ? 2 : 3;
        var output = Evaluate(at, seeds, errors, order);
        return new(JetOf(output), JetOf(errors[0].Error), IsAccurate(errors[0], order));
    }

    /// <summary>The output itself, with its slopes along the plane's two parameters.</summary>
    public (Dual Output, Dual Errors, bool IsAccurate) OutputWithGradient(PlanePoint at)
    {
        Span<Dual> seeds = stackalloc Dual[values.Length];
        Span<Uncertainty<Dual>> errors = stackalloc Uncertainty<Dual>[1];
        seeds[problem.X.Slot] = Dual.Seed(0);
        seeds[problem.Y.Slot] = Dual.Seed(1);
        var output = Evaluate(at, seeds, errors, order: 1);
        return (output, errors[0].Error, IsAccurate(errors[0], order: 1));
    }

    private bool IsAccurate<T>(in Uncertainty<T> errors, int order)
        where T : unmanaged, IScalar<T> =>
        PartWise.WorstRatio(errors.Error, errors.Allowed, order)
        <= (problem.Model.Request.Tolerance is null ? DefaultToleranceFactor : 1);

    /// <summary>A parameter's slope against its coordinate in the unit square.</summary>
    private static double Stretch(Interval side, double value) =>
        side.Log ? value * Math.Log(side.To / side.From) : side.To - side.From;

    private void Seed(Span<HyperDual> seeds, BoundVariable first, BoundVariable second)
    {
        seeds[first.Slot] += HyperDual.Seed(a: false, b: true, c: false);
        seeds[second.Slot] += HyperDual.Seed(a: false, b: false, c: true);
        if (Wrt is { } slot)
        {
            seeds[slot] += HyperDual.Seed(a: true, b: false, c: false);
        }
    }

    private Jet JetOf(HyperDual output) =>
        Wrt is not null && double.IsFinite(output.Value)
            ? new(output.A, output.AB, output.AC, output.ABC)
            : new(output.Value, output.B, output.C, output.BC);

    /// <summary>
    /// The output; and unless <paramref name="errors"/> is empty, its derivatives' errors up to an order.
    /// </summary>
    private T Evaluate<T>(PlanePoint at, ReadOnlySpan<T> seeds, Span<Uncertainty<T>> errors = default, int order = 0)
        where T : unmanaged, IScalar<T>
    {
        point.Stop.ThrowIfCancellationRequested();
        MoveTo(at);
        Span<T> lifted = stackalloc T[values.Length];
        Span<T> output = stackalloc T[1];
        space.Lift(values, seeds, lifted);
        Last = runner.Evaluate<T>(lifted, output, errors, new(Output: 0, order), point);
        if (problem.Model.Definition.IsSimulated(Last))
        {
            throw new WorkLimitException("the model is simulated here, so it has no derivatives");
        }

        if (problem.Model.Definition.HasNoisySlopes(Last))
        {
            throw new WorkLimitException(
                $"the method '{Last.Method}' solves the model here, and is not smooth enough to follow a curve"
            );
        }

        return output[0];
    }

    private void MoveTo(PlanePoint at)
    {
        values[problem.X.Slot] = X.At(at.X);
        values[problem.Y.Slot] = Y.At(at.Y);
        space.Derive(values);
    }
}
