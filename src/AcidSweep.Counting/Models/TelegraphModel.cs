using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>The two-state Markov input.</summary>
internal sealed class TelegraphModel : ChainModel
{
    public static ModelType Type { get; } =
        ModelType.Of("telegraph", "A Markov input that switches Off and On, with optional dark current.", () =>
            new TelegraphModel()
        );

    public override string Name => "telegraph";

    public override IReadOnlyList<Parameter> Parameters => Binary;

    protected override bool HasDirectMethod => true;

    public override Chain<T> Build<T>(ReadOnlySpan<T> parameters, Workspace workspace)
    {
        var chain = BinaryChain(parameters, 1, 1, workspace);
        (chain[0, 1], chain[1, 0]) = (parameters[0], parameters[1]);
        return chain;
    }

    /// <summary>Skips building the chain, which would cost more than the solver and round the gain into the dark current.</summary>
    public override Estimate<T>? Solve<T>(
        ReadOnlySpan<T> parameters,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace,
        CancellationToken stop
    ) =>
        quantity is Quantity.InformationRate or Quantity.AcidVariance && parameters[0].Value + parameters[1].Value > 0
            ? Telegraph.Solve(
                parameters[0],
                parameters[1],
                parameters[2],
                parameters[3],
                quantity,
                settings.Tolerance ?? SolverSettings.DefaultTolerance,
                workspace
            )
            : base.Solve(parameters, quantity, settings, workspace, stop);

    public override Evaluator CreateEvaluator(SolverSettings settings) =>
        settings is { Method: SolverSettings.Auto, Outputs: ["information_rate"] }
            ? new SeriesEvaluator(this, settings)
            : base.CreateEvaluator(settings);

    /// <summary>
    /// Takes points without dark current eight at a time. A lane's result does not depend on its neighbours, and a single
    /// point goes through the lanes too, so a value is the same to the last bit however it is asked for.
    /// </summary>
    private sealed class SeriesEvaluator(TelegraphModel model, SolverSettings settings)
        : CountingEvaluator(model, settings),
            ILaneEvaluator
    {
        private readonly TelegraphSeries series = TelegraphSeries.For(
            settings.Tolerance ?? SolverSettings.DefaultTolerance,
            0
        );
        private readonly double tolerance = settings.Tolerance ?? SolverSettings.DefaultTolerance;

        public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point)
        {
            if (
                T.Order == 0
                && parameters[2].Value == 0
                && EvaluateLanes(
                    [parameters[0].Value, parameters[1].Value, 0, parameters[3].Value],
                    out var rate,
                    out var error
                )
                    is { } method
                && rate[0] > 0
            )
            {
                outputs[0] = rate[0];
                return Outcome.Ok(method, error[0]);
            }

            return base.Evaluate(parameters, outputs, point);
        }

        [MethodImpl(Kernel.Hot)]
        public string EvaluateLanes(ReadOnlySpan<Lanes> parameters, out Lanes output, out Lanes error)
        {
            Lanes gain = parameters[3],
                on = parameters[0] / gain,
                off = parameters[1] / gain;

            // Below 1 only where the series applies.
            Lanes doubt = Lanes.Max(
                Lanes.Max(1e-60 * on, 1e-60 * off),
                Lanes.IfLess(0, Lanes.Abs(parameters[2]), 1, 0 * parameters[2])
            );
            doubt = Lanes.IfLess(1e-60, on, Lanes.IfLess(1e-60, off, Lanes.IfLess(0, gain, doubt, 1), 1), 1);
            output = error = double.NaN;
            if (series.RelativeError <= tolerance && Lanes.IfLess(doubt, 1, 1, 0).Sum() > 0)
            {
                output = Lanes.IfLess(doubt, 1, gain * series.InformationRate(on, off), double.NaN);
                error = series.RelativeError * output;
            }

            return TelegraphSeries.Method;
        }
    }
}
