namespace AcidSweep.Counting;

/// <summary>
/// The information rates of a network at one point. Let G(S, Y) be what an observer of the species S has yet to learn
/// about the rates of the reactions that change Y: the mean of an <see cref="InformationReward"/>. The rate from X to Y
/// is what seeing X takes off that, G(Y, Y) − G(X ∪ Y, Y), and the two directions add up to the information rate
/// (Duso and Zechner, 2019; Moor and Zechner, 2023).
/// </summary>
internal sealed class NetworkRates
{
    /// <summary>The probability beyond a bound is at first this share of the tolerance.</summary>
    public const double CutShareOfTolerance = 1e-5;

    /// <summary>If the cut then costs more than this share of the allowed error, it is moved out once more.</summary>
    private const double CutShareOfError = 0.1;

    /// <summary>That aims at this share of what would just do.</summary>
    private const double FinerCutMargin = 0.1;

    /// <summary>The fits need not be better than this share of the cut's error.</summary>
    private const double FitShareOfCutError = 0.1;

    private static readonly Side[] Sides = [Side.Output, Side.Input];

    private readonly CutNetwork cut;
    private readonly List<Term> terms = [];
    private readonly double cutError;
    private readonly Accuracy accuracy;

    private NetworkRates(CutNetwork cut, double tolerance, FitPurpose purpose, CancellationToken stop)
    {
        this.cut = cut;
        double bound = 0;
        foreach (var target in Sides)
        {
            if (cut.Space.Network.IsInformedByOther(target))
            {
                bound += AddTerm(target, seen: target, NextEffort());
                AddTerm(target, seen: Side.Both, NextEffort());
            }
        }

        accuracy = new(tolerance, Scale: bound);
        cutError = cut.ErrorOfCut(SeenRates());

        Effort NextEffort() => ControlVariates.EffortFor(terms.Count, tolerance, isSmall: false, purpose, stop);
    }

    private double Total => terms.Sum(term => term.Sign * term.Mean.Value);

    /// <summary>Solves for both directions, to a tolerance that is relative to their sum.</summary>
    /// <exception cref="UndefinedProcessException">
    /// The network has no stationary law that can be solved for.
    /// </exception>
    public static NetworkRates Solve(
        Network network,
        double[] parameters,
        double tolerance,
        FitPurpose purpose,
        CancellationToken stop
    )
    {
        double share = CutShareOfTolerance * tolerance;
        var cutOff = new CutOff(network, network.Channel, parameters, stop);
        var cut = cutOff.Choose(share);
        var rates = new NetworkRates(cut, tolerance, purpose, stop);

        // Where there seems to be nothing to learn, one cut farther out is as good a try as any.
        double allowed = rates.terms.Count > 0 ? rates.accuracy.Allowed(rates.Total) : rates.cutError;
        double excess = rates.cutError / (CutShareOfError * allowed);
        bool isAutomatic = cut.CutSpecies.All(species => network.Species[species].Max is null);
        if (excess > 1 && isAutomatic && cutOff.TryChoose(FinerCutMargin * share / excess, out _) is { } finer)
        {
            cut = finer;
            rates = new(cut, tolerance, purpose, stop);
        }

        if (rates.terms.Count == 0)
        {
            return rates;
        }

        // There is no use in digits that the cut has spoilt.
        double reachable = Math.Max(1, FitShareOfCutError * rates.cutError / rates.accuracy.Allowed(rates.Total));
        var aim = rates.accuracy with { Tolerance = Math.Min(reachable * tolerance, 1) };
        if (!purpose.WithSlopes)
        {
            ControlVariates.Refine([.. rates.terms.Select(term => term.Mean)], () => rates.Total, aim);
            return rates;
        }

        var trial = cut.At<Dual>(ControlVariates.TrialDirections(parameters, network.Parameters), stop);
        var withTrials = rates.terms.ConvertAll(term => (term.Mean, term.Observer.View(trial)));
        ControlVariates.RefineWithSlopes(withTrials, () => rates.Total, aim, purpose.ChecksSlopes);
        return rates;
    }

    /// <summary>The rate towards one side, or with both the information rate.</summary>
    public Estimate<T> Towards<T>(Side target, ReadOnlySpan<T> parameters, CancellationToken stop)
        where T : unmanaged, IScalar<T>
    {
        T value = cut.Space.Singularities(parameters, cut.States);
        var own = terms.FindAll(term => target.HasFlag(term.Target));
        if (own.Count == 0)
        {
            return WithNothingToLearn(target, value);
        }

        var stationary = cut.At(parameters, stop);
        T slopeErrors = 0.0;
        foreach (var term in own)
        {
            var (mean, errors) = term.Mean.WithSlopes(term.Observer.View(stationary));
            value += term.Sign * mean;
            slopeErrors += errors;
        }

        double error = ControlVariates.ErrorOf(own.Select(term => term.Mean));
        var estimate = ControlVariates.EstimateOf(value, error + cutError, slopeErrors, accuracy, size: Total);
        return estimate.Converged || error > cutError ? estimate : estimate with { Doubt = cut.Complaint() };
    }

    /// <summary>A rate of 0 is exact if the wiring says so. Otherwise there may be something beyond the cut.</summary>
    private Estimate<T> WithNothingToLearn<T>(Side target, T zero)
        where T : unmanaged, IScalar<T>
    {
        if (!Sides.Any(side => target.HasFlag(side) && cut.Space.Network.IsInformedByOther(side)) || cutError == 0)
        {
            return Estimate<T>.Exact(zero);
        }

        double scale = cut.Stationary.Mean(Real.OverReadOnly(SeenRates())).Value;
        double allowed = (accuracy with { Scale = scale }).Allowed(Total);
        var estimate = new Estimate<T>(zero, cutError, Estimate<T>.ExactMethod, accuracy.Tolerance, allowed);
        return estimate.Converged ? estimate : estimate with { Doubt = cut.Complaint() };
    }

    /// <summary>The rate of seen reactions in each state. Each of them tells about a nat at most.</summary>
    private double[] SeenRates()
    {
        var chain = cut.Stationary.Chain;
        HashSet<Reaction> seen =
        [
            .. cut.Reactions.Distinct().Where(each => cut.Space.Network.Changes(each, Side.Both)),
        ];
        var rates = new double[chain.Size];
        for (int i = 0; i < chain.Moves.Length; i++)
        {
            rates[chain.Moves[i].From] += seen.Contains(cut.Reactions[i]) ? chain.Rates[i].Value : 0;
        }

        return rates;
    }

    /// <summary>Adds G(seen, target) unless it is 0, and returns what it would be if no event were seen.</summary>
    private double AddTerm(Side target, Side seen, Effort effort)
    {
        var observer = new Observer(cut, seen);
        var view = observer.View(cut.Stationary);
        bool[] kinds = observer.UncertainKinds(view.Chain, target);
        if (!kinds.Contains(true))
        {
            return 0;
        }

        var mean = new MeanTerm(view, observer.Labels, new InformationReward(kinds), effort);
        terms.Add(new(target, Sign: seen == target ? 1 : -1, observer, mean));
        return Enumerable.Range(0, kinds.Length).Where(kind => kinds[kind]).Sum(GapOf);

        double GapOf(int kind)
        {
            var rates = view.Chain.RatesOut(move => move.Kind == kind);
            return (view.Mean(Array.ConvertAll(rates, Elementary.Phi)) - Elementary.Phi(view.Mean(rates))).Value;
        }
    }

    private sealed record Term(Side Target, double Sign, Observer Observer, MeanTerm Mean);
}
