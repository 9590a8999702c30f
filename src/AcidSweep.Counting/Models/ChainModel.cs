namespace AcidSweep.Counting;

/// <summary>A model whose input is a finite Markov chain. A subclass only has to build the chain.</summary>
internal abstract class ChainModel : CountingModel
{
    /// <summary>The filter's matrices are dense, so its work grows with the cube of this.</summary>
    public const int MaxStates = 200;

    /// <summary>What the filter's matrix exponential may leave in one term of a log-likelihood.</summary>
    private const double LikelihoodErrorPerEvent = 1e-14;

    public override bool HasHiddenChain => true;

    public override string DefaultAccuracy =>
        "1e-9 with up to two emitting states, 1e-6 with three, 1e-4 with four, and 1e-2 (simulated) beyond. "
        + "With dark current every state emits.";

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
        var whole = Build(parameters, workspace);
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
        var whole = Build(parameters, workspace);
        bool[] recurrent = [.. ClosedClass(whole, parameters, workspace)];
        double[] values = Elementary.Values(parameters);
        var states = Enumerable.Range(0, whole.Size).Where(state => recurrent[state]);
        int[] names = [.. states.Select(state => NameOf(state, values))];
        return new ChainProcess(whole.Restrict(recurrent, workspace), names, StateNames.Count, workspace);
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

    /// <summary>
    /// A rate into a state that is never visited, or an intensity that leaves 0, changes the structure of the problem.
    /// The solver did not see that, so it has no derivative to give in such a direction.
    /// </summary>
    private static T WithoutFalseDerivatives<T>(
        T value,
        Chain<T> whole,
        ReadOnlySpan<bool> recurrent,
        Quantity quantity
    )
        where T : unmanaged, IScalar<T>
    {
        // With two states, the telegraph's solver marks a dark current of 0 itself.
        bool isAverage = quantity is Quantity.InformationRate or Quantity.MeanPhi or Quantity.AcidVariance;
        bool dependsOnWhoEmits = isAverage && whole.Size > 2;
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
            case Quantity.LogLikelihood:
                double[] events = settings.Events!;
                T sum = LogLikelihood(chain, law, events, workspace);
                return Likelihood(sum, events.Length, LikelihoodErrorPerEvent, settings.ToleranceOrDefault);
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

        if (emitting > PosteriorCollocation.MaxEmitting)
        {
            return null;
        }

        return PosteriorCollocation.Solve(chain, chain.MeanIntensity(law), quantity, settings, workspace, stop);
    }

    /// <summary>
    /// Equal intensities give 0. As they part it grows with the square of their differences, unless they are 0, so only
    /// the first derivative is known.
    /// </summary>
    private static T NoSignal<T>(ReadOnlySpan<T> intensities)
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

    /// <summary>Σ ln λ̂(tᵢ−) − ∫ λ̂ dt, from the first event on. It overwrites the stationary law.</summary>
    private static T LogLikelihood<T>(
        Chain<T> chain,
        Span<T> posterior,
        ReadOnlySpan<double> events,
        Workspace workspace
    )
        where T : unmanaged, IScalar<T>
    {
        var filter = new SnyderFilter<T>(chain, workspace);
        filter.Observe(posterior);
        T sum = 0.0;
        for (int i = 1; i < events.Length; i++)
        {
            sum -= filter.Wait(posterior, events[i] - events[i - 1]);
            sum += T.Log(filter.Observe(posterior));
        }

        return sum;
    }

    /// <summary>Which states the chain keeps returning to.</summary>
    private Span<bool> ClosedClass<T>(Chain<T> chain, ReadOnlySpan<T> parameters, Workspace workspace)
        where T : unmanaged, IScalar<T>
    {
        var recurrent = workspace.Take<bool>(chain.Size);
        int stranded = chain.ClosedClass(recurrent);
        if (stranded >= 0)
        {
            double[] values = Elementary.Values(parameters);
            string first = StateNames[NameOf(recurrent.IndexOf(true), values)];
            throw new UndefinedProcessException(NoUniqueLaw(first, StateNames[NameOf(stranded, values)]));
        }

        return recurrent;
    }
}
