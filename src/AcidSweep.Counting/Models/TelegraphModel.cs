using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>The two-state Markov input: the paper's random telegraph.</summary>
internal sealed class TelegraphModel : BinaryInputModel
{
    private const int Off = 0;
    private const int On = 1;

    public static ModelSpec Spec { get; } =
        new FixedModel(new TelegraphModel(), "A Markov input that switches Off and On, with optional dark current.");

    public override string Name => "telegraph";

    public override IReadOnlyList<Parameter> Parameters => SharedParameters;

    protected override bool HasDirectMethod => true;

    public override Chain<T> Build<T>(ReadOnlySpan<T> parameters, Workspace workspace)
    {
        var chain = Stages(parameters, offStages: 1, onStages: 1, workspace);
        chain[Off, On] = parameters[KOn];
        chain[On, Off] = parameters[KOff];
        return chain;
    }

    /// <summary>
    /// Skips building the chain, which would cost more than the solver and round the gain into the dark current.
    /// </summary>
    public override Estimate<T>? Solve<T>(
        ReadOnlySpan<T> parameters,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace,
        CancellationToken stop
    )
    {
        bool switches = parameters[KOn].Value + parameters[KOff].Value > 0;
        if (!switches || quantity is not (Quantity.InformationRate or Quantity.AcidVariance))
        {
            return base.Solve(parameters, quantity, settings, workspace, stop);
        }

        return Telegraph.Solve(
            parameters[KOn],
            parameters[KOff],
            parameters[Dark],
            parameters[Gain],
            quantity,
            settings,
            workspace
        );
    }

    /// <summary>The chain is skipped here too: the parameters are the solvers' inputs.</summary>
    public override T ChangeOfInputs<T>(ReadOnlySpan<T> parameters, Workspace workspace) => RelativeChange(parameters);

    public override Evaluator CreateEvaluator(ModelRequest request)
    {
        bool automatic = SolverSettings.Of(request).Method == SolverSettings.Auto;
        bool onlyInformation = request.Outputs is [CountingOutput.InformationRate];
        return automatic && onlyInformation ? new SeriesEvaluator(this, request) : base.CreateEvaluator(request);
    }

    /// <summary>
    /// Takes points without dark current eight at a time. A lane's result does not depend on its neighbours, and a
    /// single point goes through the lanes too, so a value is the same to the last bit however it is asked for.
    /// </summary>
    private sealed class SeriesEvaluator : CountingEvaluator, ILaneEvaluator
    {
        private readonly TelegraphSeries series;
        private readonly SolverSettings settings;
        private readonly bool reachesTolerance;

        public SeriesEvaluator(TelegraphModel model, ModelRequest request)
            : base(model, request)
        {
            settings = SolverSettings.Of(request);
            double tolerance = settings.ToleranceOrDefault;
            series = TelegraphSeries.For(tolerance, 0);
            reachesTolerance = series.RelativeError <= tolerance;
        }

        public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point)
        {
            if (T.Order == 0 && parameters[Dark].Value == 0)
            {
                ReadOnlySpan<Lanes> lanes = [parameters[KOn].Value, parameters[KOff].Value, 0, parameters[Gain].Value];
                string method = EvaluateLanes(lanes, out var rate, out var error);
                if (rate[0] > 0)
                {
                    outputs[0] = rate[0];
                    return Outcome.Ok(method, error[0]);
                }
            }

            // A search asks for such gradients by the million, and the general way to the series costs a third more.
            if (T.Order == 1 && IsForSeries(parameters))
            {
                T gain = parameters[Gain];
                T on = parameters[KOn] / gain;
                T off = parameters[KOff] / gain;
                var rate = Telegraph.SumSeries(on, off, parameters[Dark], gain, settings);
                if (rate.Converged)
                {
                    outputs[0] = rate.Value;
                    return Outcome.Ok(rate.Method, rate.Error);
                }
            }

            return base.Evaluate(parameters, outputs, point);
        }

        /// <summary>A plain value goes through the lanes here too.</summary>
        public override Outcome EvaluateWithErrors<T>(
            ReadOnlySpan<T> parameters,
            Span<T> outputs,
            Span<Uncertainty<T>> errors,
            CheckedDerivatives derivatives,
            in PointContext point
        )
        {
            if (T.Order > 0 || parameters[Dark].Value > 0)
            {
                return base.EvaluateWithErrors(parameters, outputs, errors, derivatives, point);
            }

            var outcome = Evaluate(parameters, outputs, point);
            errors[0] = new(outcome.Error, Allowed: 0.0);
            return outcome;
        }

        [MethodImpl(Kernel.Hot)]
        public string EvaluateLanes(ReadOnlySpan<Lanes> parameters, out Lanes output, out Lanes error)
        {
            Lanes gain = parameters[Gain];
            Lanes on = parameters[KOn] / gain;
            Lanes off = parameters[KOff] / gain;
            Lanes doubt = Doubt(on, off, parameters[Dark], gain);
            bool anyApplies = Lanes.IfLess(doubt, 1, then: 1, otherwise: 0).Sum() > 0;
            output = double.NaN;
            error = double.NaN;
            if (reachesTolerance && anyApplies)
            {
                output = Lanes.IfLess(doubt, 1, then: gain * series.InformationRate(on, off), otherwise: double.NaN);
                error = series.RelativeError * output;
            }

            return TelegraphSeries.Method;
        }

        private static bool IsForSeries<T>(ReadOnlySpan<T> parameters)
            where T : unmanaged, IScalar<T> =>
            parameters[Dark].Value == 0
            && TelegraphSeries.Covers(parameters[KOn].Value / parameters[Gain].Value)
            && TelegraphSeries.Covers(parameters[KOff].Value / parameters[Gain].Value);

        /// <summary>Below 1 in the lanes where the series applies, and otherwise at least 1, or NaN.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Lanes Doubt(Lanes on, Lanes off, Lanes dark, Lanes gain)
        {
            // The largest rate that the series covers is the reciprocal of the least.
            Lanes tooFast = Lanes.Max(TelegraphSeries.MinRate * on, TelegraphSeries.MinRate * off);

            // The product keeps a dark current that is NaN, which no comparison would notice.
            Lanes hasDark = Lanes.IfLess(0, Lanes.Abs(dark), then: 1, otherwise: 0 * dark);
            Lanes doubt = Lanes.Max(tooFast, hasDark);
            doubt = Lanes.IfLess(0, gain, then: doubt, otherwise: 1);
            doubt = Lanes.IfLess(TelegraphSeries.MinRate, off, then: doubt, otherwise: 1);
            return Lanes.IfLess(TelegraphSeries.MinRate, on, then: doubt, otherwise: 1);
        }
    }
}
