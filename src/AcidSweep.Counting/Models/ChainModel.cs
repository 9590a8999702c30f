namespace AcidSweep.Counting;

/// <summary>A model whose input is a finite Markov chain. A subclass only has to build the chain.</summary>
internal abstract class ChainModel : CountingModel
{
    /// <summary>Up to so many states a chain is built as a matrix, which collocation needs.</summary>
    public const int MostDenseStates = 200;

    /// <summary>
    /// The dense solution of the Poisson equation starts from state 0, and loses digits if that is very rare. It is
    /// kept for chains so small that the sparse one would cost ten times as much.
    /// </summary>
    private const int MostStatesOfDenseCovariance = 4;

    /// <summary>What the filter's matrix exponential may leave in one term of a log-likelihood.</summary>
    private const double LikelihoodErrorPerEvent = 1e-14;

    public override bool HasHiddenChain => true;

    public override string DefaultAccuracy =>
        "1e-9 with up to two emitting states, 1e-6 with three or with up to 12 states in all, and 1e-4 beyond. "
        + "With dark current every state emits.";

    /// <summary>
    /// Whether it has more than <see cref="MostDenseStates"/>, so that <see cref="Build"/> is not called.
    /// </summary>
    protected virtual bool IsLarge => false;

    protected override bool HasControlVariates => true;

    public static string NoUniqueLaw(string first, string second) =>
        "the chain has no unique stationary law: "
        + $"neither of the states '{first}' and '{second}' can be reached from the other";

    public abstract Chain<T> Build<T>(ReadOnlySpan<T> parameters, Workspace workspace)
        where T : unmanaged, IScalar<T>;

    public override Estimate<T>? Solve<T>(
        ReadOnlySpan<T> parameters,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace,
        CancellationToken stop
    )
    {
        if (IsLarge || quantity == Quantity.LogLikelihood)
        {
            return quantity.IsAverage() ? null : SolveSparse(parameters, quantity, settings, workspace, stop);
        }

        var whole = Build(parameters, workspace);
        if (quantity == Quantity.CountVarianceSlope && whole.Size > MostStatesOfDenseCovariance)
        {
            return SolveSparse(parameters, quantity, settings, workspace, stop);
        }

        var recurrent = ClosedClass(whole, parameters, workspace);
        var solved = SolveIrreducible(whole.Restrict(recurrent, workspace), quantity, settings, workspace, stop);
        if (T.Order == 0 || solved is not { } estimate)
        {
            return solved;
        }

        return estimate with
        {
            Value = WithoutFalseDerivatives(estimate.Value, whole, recurrent, quantity),
        };
    }

    public override StationaryProcess Process(ReadOnlySpan<Real> parameters, Workspace workspace)
    {
        var recurrent = Recurrent(parameters, workspace);
        double[] values = Elementary.Values(parameters);
        var states = Enumerable.Range(0, recurrent.Whole.Size).Where(state => recurrent.IsRecurrent[state]);
        int[] names = [.. states.Select(state => NameOf(state, values))];
        return new ChainProcess(new(recurrent.Chain, stop: default), names, StateNames.Count);
    }

    /// <summary>The chain as a list of moves.</summary>
    /// <exception cref="UndefinedProcessException">The parameters define no stationary process.</exception>
    public RecurrentChain<T> Recurrent<T>(ReadOnlySpan<T> parameters, Workspace workspace)
        where T : unmanaged, IScalar<T>
    {
        var whole = BuildSparse(parameters, workspace);
        var (closed, stranded) = new StateGraph(whole.Size, whole.Arrows()).ClosedClass();
        return stranded < 0 ? new(whole, closed) : throw Split(Array.IndexOf(closed, true), stranded, parameters);
    }

    /// <summary>The inputs are the chain's rates and intensities, and the differences that carry the signal.</summary>
    public override T ChangeOfInputs<T>(ReadOnlySpan<T> parameters, Workspace workspace)
    {
        var chain = Build(parameters, workspace);
        T change = PartWise.Max(RelativeChange<T>(chain.Rates), RelativeChange<T>(chain.Intensities));
        foreach (T intensity in chain.Intensities)
        {
            change = PartWise.Max(change, RelativeChange([intensity - chain.Intensities[0]]));
        }

        return change;
    }

    /// <summary>Under which of <see cref="CountingModel.StateNames"/> a state is reported.</summary>
    protected virtual int NameOf(int state, double[] parameters) => state;

    /// <summary>Each state's switches in the order of where they lead, and then its event.</summary>
    protected virtual SparseChain<T> BuildSparse<T>(ReadOnlySpan<T> parameters, Workspace workspace)
        where T : unmanaged, IScalar<T>
    {
        var chain = Build(parameters, workspace);
        List<Move> moves = [];
        List<T> rates = [];
        for (int from = 0; from < chain.Size; from++)
        {
            for (int to = 0; to < chain.Size; to++)
            {
                if (chain[from, to].Value > 0 || MayLead(from, to, chain.Size))
                {
                    moves.Add(new(from, to));
                    rates.Add(chain[from, to]);
                }
            }

            moves.Add(new(from, from, Kind: 0));
            rates.Add(chain.Intensities[from]);
        }

        return new(chain.Size, [.. moves], [.. rates]);
    }

    /// <summary>
    /// Whether a move has a rate that can be 0. It is listed even then, for the sake of its derivatives, and whichever
    /// of them are asked for, so that all passes for a gradient can share their fits.
    /// </summary>
    protected virtual bool MayLead(int from, int to, int states) => to == (from + 1) % states;

    /// <inheritdoc cref="RecurrentChain{T}.WithoutFalseDerivatives"/>
    private static T WithoutFalseDerivatives<T>(
        T value,
        Chain<T> whole,
        ReadOnlySpan<bool> recurrent,
        Quantity quantity
    )
        where T : unmanaged, IScalar<T>
    {
        // With two states, the telegraph's solver marks a dark current of 0 itself.
        bool dependsOnWhoEmits = quantity.IsAverage() && whole.Size > 2;
        for (int from = 0; from < whole.Size; from++)
        {
            if (!recurrent[from])
            {
                continue;
            }

            for (int to = 0; to < whole.Size; to++)
            {
                if (!recurrent[to])
                {
                    value = Elementary.Singular(value, whole[from, to]);
                }
            }

            if (dependsOnWhoEmits && whole.Intensities[from].Value == 0)
            {
                value = Elementary.Singular(value, whole.Intensities[from]);
            }
        }

        return value;
    }

    private static Estimate<T>? SolveIrreducible<T>(
        Chain<T> chain,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace,
        CancellationToken stop
    )
        where T : unmanaged, IScalar<T>
    {
        var law = chain.StationaryLaw(workspace);
        T mean = chain.MeanIntensity(law);
        switch (quantity)
        {
            case Quantity.MeanIntensity:
                return Estimate<T>.Exact(mean);
            case Quantity.CountVarianceSlope:
                return Estimate<T>.Exact(mean + (2.0 * chain.IntegratedCovariance(law, workspace)));
            case Quantity.MeanPhi:
                var information = Average(chain, law, Quantity.InformationRate, settings, workspace, stop);
                return information?.SubtractedFrom(chain.MeanPhi(law));
            case Quantity.InformationRate or Quantity.AcidVariance:
                return Average(chain, law, quantity, settings, workspace, stop);
            default:
                throw new ArgumentOutOfRangeException(nameof(quantity));
        }
    }

    /// <summary>The information rate or the ACID's variance, by the solver that suits the chain's size.</summary>
    private static Estimate<T>? Average<T>(
        Chain<T> chain,
        ReadOnlySpan<T> law,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace,
        CancellationToken stop
    )
        where T : unmanaged, IScalar<T>
    {
        var intensities = chain.Intensities;
        if (chain.Size == 2)
        {
            int on = intensities[1].Value >= intensities[0].Value ? 1 : 0;
            int off = 1 - on;
            T dark = intensities[off];
            T gain = intensities[on] - dark;
            return Telegraph.Solve(chain[off, on], chain[on, off], dark, gain, quantity, settings, workspace);
        }

        int emitting = 0;
        bool allEqual = true;
        foreach (T intensity in intensities)
        {
            emitting += intensity.Value > 0 ? 1 : 0;
            allEqual &= intensity.Value == intensities[0].Value;
        }

        if (allEqual)
        {
            return Estimate<T>.Exact(NoSignal<T>(intensities));
        }

        return PosteriorCollocation.Suits(emitting, settings, T.Order)
            ? PosteriorCollocation.Solve(chain, chain.MeanIntensity(law), quantity, settings, workspace, stop)
            : null;
    }

    /// <summary>
    /// Equal intensities give 0. As they part it grows with the square of their differences, unless they are 0, so only
    /// the first derivative is known.
    /// </summary>
    public static T NoSignal<T>(ReadOnlySpan<T> intensities)
        where T : unmanaged, IScalar<T>
    {
        T zero = 0.0;
        foreach (T intensity in intensities)
        {
            if (T.Order > 1 || (T.Order == 1 && intensity.Value == 0))
            {
                zero = Elementary.Singular(zero, intensity - intensities[0]);
            }
        }

        return zero;
    }

    /// <summary>A quantity that is no average over the ACID.</summary>
    private Estimate<T> SolveSparse<T>(
        ReadOnlySpan<T> parameters,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace,
        CancellationToken stop
    )
        where T : unmanaged, IScalar<T>
    {
        var recurrent = Recurrent(parameters, workspace);
        var stationary = new StationaryChain<T>(recurrent.Chain, stop);
        var estimate = quantity switch
        {
            Quantity.MeanIntensity => Estimate<T>.Exact(stationary.MeanIntensity),
            Quantity.CountVarianceSlope => Estimate<T>.Exact(
                stationary.MeanIntensity + (2.0 * stationary.IntegratedCovariance(stop))
            ),
            Quantity.LogLikelihood => EventLikelihood.Of<ChainLikelihoodFilter<T>, T>(
                new(stationary),
                settings.Events!,
                LikelihoodErrorPerEvent,
                settings.ToleranceOrDefault,
                stop
            ),
            _ => throw new ArgumentOutOfRangeException(nameof(quantity)),
        };
        return estimate with { Value = recurrent.WithoutFalseDerivatives(estimate.Value, quantity) };
    }

    private UndefinedProcessException Split<T>(int recurrent, int stranded, ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        double[] values = Elementary.Values(parameters);
        return new(NoUniqueLaw(StateNames[NameOf(recurrent, values)], StateNames[NameOf(stranded, values)]));
    }

    /// <summary>Which states the chain keeps returning to.</summary>
    private Span<bool> ClosedClass<T>(Chain<T> chain, ReadOnlySpan<T> parameters, Workspace workspace)
        where T : unmanaged, IScalar<T>
    {
        var recurrent = workspace.Take<bool>(chain.Size);
        int stranded = chain.ClosedClass(recurrent);
        if (stranded >= 0)
        {
            throw Split(recurrent.IndexOf(true), stranded, parameters);
        }

        return recurrent;
    }
}
