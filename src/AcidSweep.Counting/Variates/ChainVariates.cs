namespace AcidSweep.Counting;

/// <summary>One worker's means of solving a chain by <see cref="ControlVariates"/>.</summary>
internal sealed class ChainVariates(ChainModel model)
{
    private readonly LastFits<MeanTerm> lastOfRate = new();
    private readonly LastFits<MeanTerm> lastOfVariance = new();

    /// <summary>The tolerance to work towards, in a study that gives none.</summary>
    private static double DefaultTolerance(int states, int emitting) =>
        Math.Min(
            IsSmall(states) ? ControlVariates.ToleranceForSmallChains : ControlVariates.ToleranceForLargeModels,
            AcceptedTolerance(emitting)
        );

    /// <summary>A mean under the ACID, or the information rate.</summary>
    /// <exception cref="UndefinedProcessException">The parameters define no stationary process.</exception>
    public Estimate<T> Solve<T>(
        ReadOnlySpan<T> parameters,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace,
        in PointContext point
    )
        where T : unmanaged, IScalar<T>
    {
        var recurrent = model.Recurrent(parameters, workspace);
        var stationary = new StationaryChain<T>(recurrent.Chain, point.Stop);
        T[] intensities = stationary.Chain.Intensities();
        double[] levels = Elementary.Values<T>(intensities);
        double span = levels.Max() - levels.Min();
        bool isVariance = quantity == Quantity.AcidVariance;
        var estimate =
            span == 0
                ? Estimate<T>.Exact(ChainModel.NoSignal<T>(intensities))
                : Average(
                    stationary,
                    Elementary.Values(parameters),
                    isVariance,
                    isVariance ? span * span : span,
                    settings,
                    point
                );
        estimate = quantity == Quantity.MeanPhi ? estimate.SubtractedFrom(stationary.MeanPhi) : estimate;
        return estimate with { Value = recurrent.WithoutFalseDerivatives(estimate.Value, quantity) };
    }

    private static bool IsSmall(int states) => states <= ControlVariates.MostStatesOfSmallChain;

    /// <summary>
    /// In a study that gives none, a row is ok if it is as good as the other solvers would have to be.
    /// </summary>
    private static double AcceptedTolerance(int emitting) =>
        emitting <= PosteriorCollocation.MaxEmitting
            ? PosteriorCollocation.DefaultTolerance(Math.Max(emitting, 3))
            : PathLength.DefaultTolerance;

    private Estimate<T> Average<T>(
        StationaryChain<T> stationary,
        double[] parameters,
        bool isVariance,
        double scale,
        SolverSettings settings,
        in PointContext point
    )
        where T : unmanaged, IScalar<T>
    {
        var plain = stationary.WithoutDerivatives();
        int states = plain.Chain.Size;
        int emitting = plain.Chain.Intensities().Count(intensity => intensity.Value > 0);
        var purpose = FitPurpose.Of<T>(point, checksSlopes: settings.Oversize.CheckedOrder > 0);
        var last = isVariance ? lastOfVariance : lastOfRate;
        if (!last.TryFind(parameters, purpose, out var term))
        {
            var aim = new Accuracy(settings.Tolerance ?? DefaultTolerance(states, emitting), scale);
            var effort = ControlVariates.EffortFor(term: 0, aim.Tolerance, IsSmall(states), purpose, point.Stop);
            Reward reward = isVariance ? new VarianceReward() : new InformationReward([true]);
            term = new MeanTerm(plain, labels: new int[states], reward, effort);
            Refine(term, aim, purpose, parameters, point.Stop);
            last.Keep(term);
        }

        var (value, slopeErrors) = term.WithSlopes(stationary);
        var accuracy = new Accuracy(settings.Tolerance ?? AcceptedTolerance(emitting), scale);
        return ControlVariates.EstimateOf(value, term.Error, slopeErrors, accuracy, size: value.Value);
    }

    private void Refine(MeanTerm term, Accuracy aim, FitPurpose purpose, double[] parameters, CancellationToken stop)
    {
        if (!purpose.WithSlopes)
        {
            ControlVariates.Refine([term], () => term.Value, aim);
            return;
        }

        var moving = ControlVariates.TrialDirections(parameters, model.Parameters);
        var trial = new StationaryChain<Dual>(model.Recurrent<Dual>(moving, new Workspace()).Chain, stop);
        ControlVariates.RefineWithSlopes([(term, trial)], () => term.Value, aim, purpose.ChecksSlopes);
    }
}
