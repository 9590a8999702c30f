namespace AcidSweep.Counting;

/// <summary>A model whose input is a finite Markov chain. A subclass only has to build the chain.</summary>
internal abstract class ChainModel : CountingModel
{
    public const string DefaultTolerances =
        "1e-9 with up to two emitting states, 1e-6 with three, 1e-4 with four, and 1e-2 (simulated) beyond. With dark current every state emits.";

    /// <summary>The first four parameters of every binary input.</summary>
    protected static readonly Parameter[] Binary =
    [
        new("k_on", Domain.Rate, null, RateUnit, "the reciprocal mean Off time"),
        new("k_off", Domain.Rate, null, RateUnit, "the reciprocal mean On time"),
        new("dark", Domain.NonNegative, 0, RateUnit, "the intensity when Off"),
        new("gain", Domain.NonNegative, 1, RateUnit, "what being On adds to it"),
    ];

    public override bool HasHiddenInput => true;

    public override IReadOnlyList<string> StateNames => ["off", "on"];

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
        var closed = ClosedClass(whole, parameters, workspace);
        var estimate = Solve(whole.Restrict(closed, workspace), quantity, settings, workspace, stop);
        if (T.Order == 0 || estimate is not { Value: var value })
        {
            return estimate;
        }

        // A rate into a state that is never visited, or an intensity that leaves 0, changes the structure of the problem.
        bool usesPosterior =
            quantity is Quantity.InformationRate or Quantity.MeanPhi or Quantity.AcidVariance && whole.Size > 2;
        for (int i = 0; i < whole.Size; i++)
        {
            for (int j = 0; j < whole.Size && closed[i]; j++)
            {
                value = closed[j] ? value : Elementary.Singular(value, whole[i, j]);
            }

            value =
                usesPosterior && closed[i] && whole.Intensities[i].Value == 0
                    ? Elementary.Singular(value, whole.Intensities[i])
                    : value;
        }

        return estimate.Value with
        {
            Value = value,
        };
    }

    public override StationaryProcess Process(ReadOnlySpan<Real> parameters, Workspace workspace)
    {
        var whole = Build(parameters, workspace);
        bool[] closed = [.. ClosedClass(whole, parameters, workspace)];
        double[] values = Elementary.Values(parameters);
        int[] names =
        [
            .. Enumerable.Range(0, whole.Size).Where(state => closed[state]).Select(state => NameOf(state, values)),
        ];
        return new ChainProcess(whole.Restrict(closed, workspace), names, StateNames.Count, workspace);
    }

    /// <summary>Under which of <see cref="StateNames"/> a state is reported.</summary>
    protected virtual int NameOf(int state, double[] parameters) => state;

    protected static string NoUniqueLaw(string first, string second) =>
        $"the chain has no unique stationary law: neither of the states '{first}' and '{second}' can be reached from the other";

    /// <summary>A cycle of stages, the first <paramref name="offStages"/> of them Off, with no rates yet.</summary>
    protected static Chain<T> BinaryChain<T>(
        ReadOnlySpan<T> parameters,
        int offStages,
        int onStages,
        Workspace workspace
    )
        where T : unmanaged, IScalar<T>
    {
        var chain = new Chain<T>(offStages + onStages, workspace);
        chain.Intensities[..offStages].Fill(parameters[2]);
        chain.Intensities[offStages..].Fill(parameters[2] + parameters[3]);
        return chain;
    }

    private static Estimate<T>? Solve<T>(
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
        return quantity switch
        {
            Quantity.MeanIntensity => Estimate<T>.Exact(mean),
            Quantity.CountVarianceSlope => Estimate<T>.Exact(mean + (2.0 * chain.IntegratedCovariance(law, workspace))),
            Quantity.LogLikelihood => Likelihood(
                LogLikelihood(chain, law, settings.Events!, workspace),
                settings.Events!.Length,
                1e-14
            ),
            Quantity.MeanPhi => Average(chain, law, Quantity.InformationRate, settings.Tolerance, workspace, stop)
                ?.SubtractedFrom(chain.MeanPhi(law)),
            _ => Average(chain, law, quantity, settings.Tolerance, workspace, stop),
        };
    }

    private static Estimate<T>? Average<T>(
        Chain<T> chain,
        ReadOnlySpan<T> law,
        Quantity quantity,
        double? tolerance,
        Workspace workspace,
        CancellationToken stop
    )
        where T : unmanaged, IScalar<T>
    {
        var intensities = chain.Intensities;
        if (chain.Size == 2)
        {
            int on = intensities[1].Value >= intensities[0].Value ? 1 : 0,
                off = 1 - on;
            return Telegraph.Solve(
                chain[off, on],
                chain[on, off],
                intensities[off],
                intensities[on] - intensities[off],
                quantity,
                tolerance ?? SolverSettings.DefaultTolerance,
                workspace
            );
        }

        int emitting = 0;
        bool equal = true;
        T none = 0.0;
        foreach (T intensity in intensities)
        {
            emitting += intensity.Value > 0 ? 1 : 0;
            equal &= intensity.Value == intensities[0].Value;
            none =
                T.Order > 1 || (T.Order > 0 && intensity.Value == 0)
                    ? Elementary.Singular(none, intensity - intensities[0])
                    : none;
        }

        return equal ? Estimate<T>.Exact(none)
            : emitting > PosteriorCollocation.MaxEmitting ? null
            : PosteriorCollocation.Solve(chain, chain.MeanIntensity(law), quantity, tolerance, workspace, stop);
    }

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

    private Span<bool> ClosedClass<T>(Chain<T> chain, ReadOnlySpan<T> parameters, Workspace workspace)
        where T : unmanaged, IScalar<T>
    {
        var closed = workspace.Take<bool>(chain.Size);
        if (chain.ClosedClass(closed) is >= 0 and var stranded)
        {
            double[] values = Elementary.Values(parameters);
            throw new UndefinedProcessException(
                NoUniqueLaw(StateNames[NameOf(closed.IndexOf(true), values)], StateNames[NameOf(stranded, values)])
            );
        }

        return closed;
    }
}
