using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// One worker's means of solving for a model's quantities: by the method that the study asks for. By default that is
/// the model's own solver, and for a chain that this cannot solve soon, control variates.
/// </summary>
internal sealed class QuantitySolver(CountingModel model, SolverSettings studySettings)
{
    private readonly bool automatic = studySettings.Method == SolverSettings.Auto;
    private SolverSettings settings = studySettings;
    private ChainVariates? variates;

    /// <summary>A mesh or a simulated path is costly, so one serves all quantities of a point.</summary>
    private Approximation? approximation;

    private delegate Estimate<Real> Approximation(Quantity quantity);

    public CountingModel Model => model;

    public ParameterScales Scales { get; } = new(model.Parameters, model.AddedTo);

    public Workspace Workspace { get; } = new();

    /// <summary>Must be called whenever the parameters' values change.</summary>
    public void BeginPoint() => approximation = null;

    /// <summary>Computes an output, with all solvers that it uses oversized alike.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Estimate<T> Compute<T>(
        CountingOutput output,
        ReadOnlySpan<T> parameters,
        Oversize oversize,
        in PointContext point
    )
        where T : unmanaged, IScalar<T>
    {
        if (settings.Oversize != oversize)
        {
            settings = settings with { Oversize = oversize };
        }

        // A generic virtual call costs a tenth of the fastest solver, so the usual outputs go without.
        return output is SolvedOutput solved
            ? Solve(solved.Quantity, parameters, point)
            : output.Compute(this, parameters, point);
    }

    /// <summary>Solves for a quantity. It frees all that was taken from <see cref="Workspace"/>.</summary>
    /// <exception cref="UndefinedProcessException">The parameters define no stationary process.</exception>
    public Estimate<T> Solve<T>(Quantity quantity, ReadOnlySpan<T> parameters, in PointContext point)
        where T : unmanaged, IScalar<T>
    {
        Workspace.Mark = 0;

        // These two are no averages over the ACID, so no other method applies to them.
        bool byDefaultSolver = automatic || quantity is Quantity.CountVarianceSlope or Quantity.LogLikelihood;
        byDefaultSolver |= quantity == Quantity.MeanIntensity && settings.Method == ControlVariates.Method;
        if (byDefaultSolver && model.Solve(parameters, quantity, settings, Workspace, point.Stop) is { } estimate)
        {
            // A closed form was not told the study's tolerance, to which its derivatives are held.
            return settings.Tolerance is { } tolerance && estimate.Method == Estimate<T>.ExactMethod
                ? estimate.HeldTo(tolerance)
                : estimate;
        }

        if (model is not ChainModel chains || !(automatic || settings.Method == ControlVariates.Method))
        {
            return Approximate(quantity, parameters, point);
        }

        variates ??= new(chains);
        return automatic
            ? SolveLargeChain(variates, quantity, parameters, point)
            : variates.Solve(parameters, quantity, settings, Workspace, point);
    }

    private static double OfConstantIntensity(Quantity quantity, double intensity) =>
        quantity switch
        {
            Quantity.MeanIntensity => intensity,
            Quantity.MeanPhi => Elementary.Phi<Real>(intensity).Value,
            Quantity.InformationRate or Quantity.AcidVariance => 0,
            _ => throw new ArgumentOutOfRangeException(nameof(quantity)),
        };

    /// <summary>
    /// By control variates; and if they fall short, by what is left: the largest grids, or a plain path.
    /// </summary>
    private Estimate<T> SolveLargeChain<T>(
        ChainVariates solver,
        Quantity quantity,
        ReadOnlySpan<T> parameters,
        in PointContext point
    )
        where T : unmanaged, IScalar<T>
    {
        Estimate<T>? fitted;
        try
        {
            // A study that sets the length of a path asks for a plain one.
            fitted = settings.Samples is null ? solver.Solve(parameters, quantity, settings, Workspace, point) : null;
        }
        catch (WorkLimitException)
        {
            fitted = null;
        }

        if (fitted is { Converged: true } good && HasGoodSlopes(good, parameters))
        {
            return good;
        }

        Workspace.Mark = 0;
        var thorough = settings with { KeepsToCollocation = true };
        var other = model.Solve(parameters, quantity, thorough, Workspace, point.Stop);
        if (fitted is not { } best)
        {
            return other ?? Approximate(quantity, parameters, point);
        }

        // A plain path has no slopes, and meets no tight tolerance.
        if (other is null && !best.Converged && best.Tolerance >= PathLength.DefaultTolerance)
        {
            other = UnlessTooLong(quantity, parameters, point);
        }

        return other is { } found && (found.Converged || found.Error < best.Error) ? found : best;
    }

    private Estimate<T>? UnlessTooLong<T>(Quantity quantity, ReadOnlySpan<T> parameters, in PointContext point)
        where T : unmanaged, IScalar<T>
    {
        try
        {
            return Approximate(quantity, parameters, point);
        }
        catch (WorkLimitException)
        {
            return null;
        }
    }

    private bool HasGoodSlopes<T>(in Estimate<T> estimate, ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        if (settings.Oversize.CheckedOrder == 0 || estimate.SlopeErrors is null)
        {
            return true;
        }

        var errors = Scales.MeasuredErrors(estimate, parameters);
        return PartWise.WorstRatio(errors.Error, errors.Allowed, order: 1) <= 1;
    }

    private Estimate<T> Approximate<T>(Quantity quantity, ReadOnlySpan<T> parameters, in PointContext point)
        where T : unmanaged, IScalar<T>
    {
        approximation ??= Prepare(model.Process(Real.Over(Elementary.Values(parameters)), Workspace), point);
        var plain = approximation(quantity);

        // An approximation has no derivatives, which must not pass for derivatives of 0.
        T value = plain.Value.Value;
        foreach (T parameter in parameters)
        {
            value = Elementary.Singular(value, parameter);
        }

        return new(value, plain.Error, plain.Method, plain.Tolerance, plain.Allowed) { Doubt = plain.Doubt };
    }

    private Approximation Prepare(StationaryProcess process, in PointContext point)
    {
        if (process.IntensityRange.Low == process.IntensityRange.High)
        {
            return quantity => Estimate<Real>.Exact(OfConstantIntensity(quantity, process.MeanIntensity));
        }

        if (automatic || settings.Method == SolverSettings.MonteCarlo)
        {
            return new MonteCarlo(process, settings, point).Of;
        }

        if (Laws.Objection(process, settings.Method) is { } objection)
        {
            throw new UndefinedProcessException(objection);
        }

        return new FixedResolution(process, settings, levels: [], point.Stop).Of;
    }
}
