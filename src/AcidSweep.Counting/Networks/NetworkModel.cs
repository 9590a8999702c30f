namespace AcidSweep.Counting;

/// <summary>The model that a <see cref="NetworkSpec"/> defines.</summary>
internal sealed class NetworkModel(Network network) : ModelDefinition
{
    public const string TypeName = "network";
    public const string WhyNoProcess = "a network has events of several kinds, and no single intensity";
    private const string RateUnit = "nats/time";

    /// <summary>The rates, each with the side that it is towards.</summary>
    private static readonly (Output Output, Side Target)[] Rates =
    [
        (new(CountingOutput.InformationRate, RateUnit, "between the paths of the input and the output"), Side.Both),
        (new("forward_rate", RateUnit, "its part from the input to the output"), Side.Output),
        (new("backward_rate", RateUnit, "its part from the output to the input"), Side.Input),
    ];

    public Network Network => network;

    public override string Name => TypeName;

    public override IReadOnlyList<Parameter> Parameters => network.Parameters;

    public override IReadOnlyList<Output> Outputs { get; } =
    [
        .. Rates.Select(rate => rate.Output),
        .. network.Species.Select(species => new Output(MeanOf(species), "", "the stationary mean count")),
    ];

    public override IEnumerable<Output> DefaultOutputs => Rates.Select(rate => rate.Output);

    public override IEnumerable<string> Methods => [SolverSettings.Auto, ControlVariates.Method];

    public override string DefaultAccuracy => "1e-4";

    public override IEnumerable<Expression> Expressions => network.Reactions.Select(reaction => reaction.Propensity);

    public override string WhyNoDerivative =>
        "a propensity is 0 here and would become positive, which changes the network; or it has a kink";

    public override void Check(ModelRequest request, Place study, Place model)
    {
        var counters = network.Species.Where((_, species) => network.IsCounter(species));
        if (counters.FirstOrDefault(species => request.Outputs.Contains(MeanOf(species))) is { } counter)
        {
            var place = study["outputs"].IsGiven ? study["outputs"] : model;
            throw place.Error($"{counter.Name} only ever rises, so there is no {MeanOf(counter)}");
        }
    }

    public override int DerivativeOrder(ModelRequest request) => 1;

    public override bool HasNoisySlopes(in Outcome outcome) => outcome.Method == ControlVariates.Method;

    public override Evaluator CreateEvaluator(ModelRequest request) => new NetworkEvaluator(network, request);

    private static string MeanOf(NetworkSpecies species) => $"mean_{species.Name}";

    /// <summary>
    /// It keeps its last rates, since further outputs and passes for more derivatives need the same fits.
    /// </summary>
    private sealed class NetworkEvaluator(Network network, ModelRequest request) : Evaluator
    {
        private readonly double tolerance = request.Tolerance ?? ControlVariates.ToleranceForLargeModels;
        private readonly ParameterScales scales = new(network.Parameters, addedTo: _ => null);
        private Kept? kept;

        public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point) =>
            EvaluateWithErrors(parameters, outputs, errors: [], derivatives: default, point);

        public override Outcome EvaluateWithErrors<T>(
            ReadOnlySpan<T> parameters,
            Span<T> outputs,
            Span<Uncertainty<T>> errors,
            CheckedDerivatives derivatives,
            in PointContext point
        )
        {
            Outcome outcome = default;
            try
            {
                for (int i = 0; i < outputs.Length; i++)
                {
                    var estimate = Compute(request.Outputs[i], parameters, checksSlopes: derivatives.Order > 0, point);
                    outputs[i] = estimate.Value;
                    if (!errors.IsEmpty)
                    {
                        errors[i] = scales.MeasuredErrors(estimate, parameters);
                    }

                    var own = estimate.OutcomeAs(request.Outputs[i]);
                    outcome = i == 0 ? own : outcome.And(own);
                }

                return outcome;
            }
            catch (UndefinedProcessException undefined)
            {
                return Outcome.Invalid(undefined.Message);
            }
        }

        private Estimate<T> Compute<T>(
            string output,
            ReadOnlySpan<T> parameters,
            bool checksSlopes,
            in PointContext point
        )
            where T : unmanaged, IScalar<T>
        {
            int rate = Array.FindIndex(Rates, known => known.Output.Name == output);
            if (rate < 0)
            {
                int species = Array.FindIndex(network.Species, known => MeanOf(known) == output);
                return SpeciesMean.Of(network, species, parameters, tolerance, point.Stop);
            }

            double[] values = Elementary.Values(parameters);
            var purpose = (point.OwnSeed ?? point.Seed, T.Order, checksSlopes);
            if (kept is null || kept.Purpose != purpose || !kept.Parameters.AsSpan().SequenceEqual(values))
            {
                // The old fits may be large, and need not live beside the new.
                kept = null;
                kept = new(
                    values,
                    purpose,
                    NetworkRates.Solve(network, values, tolerance, T.Order, checksSlopes, point)
                );
            }

            return kept.Rates.Towards(Rates[rate].Target, parameters, point.Stop);
        }

        private sealed record Kept(
            double[] Parameters,
            (long Seed, int Order, bool ChecksSlopes) Purpose,
            NetworkRates Rates
        );
    }
}
