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
    private Approximations? approximations;
    private LargeChainSolver? largeChains;

    public CountingModel Model => model;

    public ParameterScales Scales { get; } = new(model.Parameters, model.AddedTo);

    public Workspace Workspace { get; } = new();

    private Approximations Approximations => approximations ??= new(model, settings, Workspace);

    /// <inheritdoc cref="Approximations.BeginPoint"/>
    public void BeginPoint() => approximations?.BeginPoint();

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
            return Approximations.Solve(quantity, parameters, point);
        }

        largeChains ??= new(chains, Approximations, Scales, Workspace);
        return automatic
            ? largeChains.Solve(quantity, parameters, settings, point)
            : largeChains.Variates.Solve(parameters, quantity, settings, Workspace, point);
    }
}
