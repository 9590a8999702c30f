namespace AcidSweep.Counting;

/// <summary>
/// One worker's means of solving a chain by <see cref="ControlVariates"/>. It keeps its last fits, since a point's
/// further outputs and passes for more derivatives need the same ones.
/// </summary>
internal sealed class ChainVariates(ChainModel model)
{
    private readonly Dictionary<bool, Kept> keptByIsVariance = [];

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
        var aim = new Accuracy(settings.Tolerance ?? DefaultTolerance(states, emitting), scale);
        var effort = ControlVariates.EffortFor(term: 0, aim.Tolerance, IsSmall(states), withSlopes: T.Order > 0, point);
        bool checksSlopes = settings.Oversize.CheckedOrder > 0;
        if (!keptByIsVariance.TryGetValue(isVariance, out var kept) || !kept.IsFor(parameters, effort, checksSlopes))
        {
            keptByIsVariance.Remove(isVariance);
            Reward reward = isVariance ? new VarianceReward() : new InformationReward([true]);
            var term = new MeanTerm(plain, labels: new int[states], reward, effort);
            if (T.Order == 0)
            {
                ControlVariates.Refine([term], () => term.Value, aim);
            }
            else
            {
                var trial = Trial(parameters, point.Stop);
                ControlVariates.RefineWithSlopes([(term, trial)], () => term.Value, aim, checksSlopes);
            }

            kept = new(parameters, effort, checksSlopes, term);
            keptByIsVariance[isVariance] = kept;
        }

        var (value, slopeErrors) = kept.Term.WithSlopes(stationary);
        var accuracy = new Accuracy(settings.Tolerance ?? AcceptedTolerance(emitting), scale);
        return ControlVariates.EstimateOf(value, kept.Term.Error, slopeErrors, accuracy, size: value.Value);
    }

    private StationaryChain<Dual> Trial(double[] parameters, CancellationToken stop)
    {
        var moving = ControlVariates.TrialDirections(parameters, model.Parameters);
        return new(model.Recurrent<Dual>(moving, new Workspace()).Chain, stop);
    }

    private sealed record Kept(double[] Parameters, Effort Effort, bool ChecksSlopes, MeanTerm Term)
    {
        public bool IsFor(double[] parameters, Effort effort, bool checksSlopes) =>
            effort == Effort && checksSlopes == ChecksSlopes && parameters.AsSpan().SequenceEqual(Parameters);
    }
}
