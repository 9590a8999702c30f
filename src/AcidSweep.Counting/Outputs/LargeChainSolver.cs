namespace AcidSweep.Counting;

/// <summary>
/// What "auto" does for a chain that small grids do not solve. It takes control variates, and if they fall short, what
/// is left: the largest grids, or a plain path.
/// </summary>
internal sealed class LargeChainSolver(
    ChainModel model,
    Approximations plainPath,
    ParameterScales scales,
    Workspace workspace
)
{
    public ChainVariates Variates { get; } = new(model);

    public Estimate<T> Solve<T>(
        Quantity quantity,
        ReadOnlySpan<T> parameters,
        SolverSettings settings,
        in PointContext point
    )
        where T : unmanaged, IScalar<T>
    {
        // A study that sets the length of a path asks for a plain one.
        var fitted = settings.Samples is null ? TryVariates(quantity, parameters, settings, point) : null;
        if (fitted is { Converged: true } good && HasGoodSlopes(good, parameters, settings))
        {
            return good;
        }

        workspace.Mark = 0;
        var thorough = settings with { KeepsToCollocation = true };
        var other = model.Solve(parameters, quantity, thorough, workspace, point.Stop);
        if (fitted is not { } best)
        {
            return other ?? plainPath.Solve(quantity, parameters, point);
        }

        // A plain path has no slopes, and meets no tight tolerance.
        if (other is null && T.Order == 0 && !best.Converged && best.Tolerance >= PathLength.DefaultTolerance)
        {
            other = TryPlainPath(quantity, parameters, point);
        }

        return other is { } found && (found.Converged || found.Error < best.Error) ? found : best;
    }

    private Estimate<T>? TryVariates<T>(
        Quantity quantity,
        ReadOnlySpan<T> parameters,
        SolverSettings settings,
        in PointContext point
    )
        where T : unmanaged, IScalar<T>
    {
        try
        {
            return Variates.Solve(parameters, quantity, settings, workspace, point);
        }
        catch (WorkLimitException)
        {
            return null;
        }
    }

    private Estimate<T>? TryPlainPath<T>(Quantity quantity, ReadOnlySpan<T> parameters, in PointContext point)
        where T : unmanaged, IScalar<T>
    {
        try
        {
            return plainPath.Solve(quantity, parameters, point);
        }
        catch (WorkLimitException)
        {
            return null;
        }
    }

    private bool HasGoodSlopes<T>(in Estimate<T> estimate, ReadOnlySpan<T> parameters, SolverSettings settings)
        where T : unmanaged, IScalar<T>
    {
        if (settings.Oversize.CheckedOrder == 0 || estimate.SlopeErrors is null)
        {
            return true;
        }

        var errors = scales.MeasuredErrors(estimate, parameters);
        return PartWise.WorstRatio(errors.Error, errors.Allowed, order: 1) <= 1;
    }
}
