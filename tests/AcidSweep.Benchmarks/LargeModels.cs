using System.Diagnostics;
using System.Text.Json;
using AcidSweep.Counting;

namespace AcidSweep.Benchmarks;

/// <summary>
/// The seconds to the default tolerance on the reference models: ours, and those of a plain simulation.
/// </summary>
internal static class LargeModels
{
    private const double SecondsOfPath = 1;

    /// <summary>A plain path is sampled so many times in the filter's memory, whichever does best.</summary>
    private static readonly int[] SamplesPerMemory = [4, 16, 64];

    public static Dictionary<string, double> Measure()
    {
        using var models = JsonDocument.Parse(
            File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "large-models.json"))
        );
        Dictionary<string, double> figures = [];
        foreach (var known in models.RootElement.EnumerateArray())
        {
            string parameters = known.TryGetProperty("parameters", out var given) ? given.GetRawText() : "{}";
            string study = $$"""{"model": {{known.GetProperty("model").GetRawText()}}, "parameters": {{parameters}}}""";
            var job = StudyLoader.BuiltIn.Parse(study, "study.json", ".", new Dictionary<string, byte[]>());
            var model = job.Plan.Models[0];
            double[] values = [.. model.Parameters.Select(each => ValueOf(each, given))];
            bool isNetwork = model is NetworkModel;
            double tolerance = isNetwork
                ? ControlVariates.ToleranceForLargeModels
                : ControlVariates.ToleranceForSmallChains;

            // Independent terms share the time best in proportion to the roots of their costs.
            double allowed = tolerance * known.GetProperty("information_rate").GetDouble();
            double roots = Terms(model, values, tolerance)
                .Sum(term => Math.Sqrt(CostOfUnitVariance(term.Chain, term.Kinds)));
            string name = $"{(isNetwork ? "network" : "chain")} {known.GetProperty("name").GetString()}";
            figures[$"{name}: plain"] = Math.Pow(roots / allowed, 2);
            figures[$"{name}: ours"] = Measuring.Fastest(() => Measuring.Solve(job));
        }

        return figures;
    }

    private static double ValueOf(Parameter parameter, JsonElement given) =>
        given.ValueKind == JsonValueKind.Object && given.TryGetProperty(parameter.Name, out var value)
            ? value.GetDouble()
            : parameter.Default!.Value;

    /// <summary>The observers whose means make up the rate, each with the kinds of event that count.</summary>
    private static IEnumerable<(ObservedChain Chain, bool[] Kinds)> Terms(
        ModelDefinition model,
        double[] values,
        double tolerance
    )
    {
        if (model is ChainModel chains)
        {
            var stationary = new StationaryChain<Real>(
                chains.Recurrent<Real>(Real.Over(values), new()).Chain,
                stop: default
            );
            yield return (Observed(stationary, new int[stationary.Chain.Size]), [true]);
            yield break;
        }

        var network = ((NetworkModel)model).Network;
        var cut = new CutOff(network, network.Channel, values, default).Choose(
            NetworkRates.CutShareOfTolerance * tolerance
        );
        foreach (var target in new[] { Side.Output, Side.Input }.Where(network.IsInformedByOther))
        {
            foreach (var observer in new[] { target, Side.Both }.Select(seen => new Observer(cut, seen)))
            {
                var view = observer.View(cut.Stationary);
                if (observer.UncertainKinds(view.Chain, target) is var kinds && kinds.Contains(true))
                {
                    yield return (Observed(view, observer.Labels), kinds);
                }
            }
        }
    }

    private static ObservedChain Observed(StationaryChain<Real> stationary, int[] labels) =>
        new(stationary.Chain, Elementary.Values<Real>(stationary.Law), labels, default);

    /// <summary>Seconds times variance, which the square-root law holds constant.</summary>
    private static double CostOfUnitVariance(ObservedChain observed, bool[] kinds)
    {
        var random = new RandomStream(key: 1);
        double memory = FilterMemory.Measure(observed, long.MaxValue, random).Time;
        return SamplesPerMemory.Min(samples => Simulate(observed, kinds, memory / samples, random));
    }

    /// <summary>
    /// One long path of the chain, with the same sparse filter as ours. It averages the posterior's gap, and also φ of
    /// the expected rates less its tangent, whose mean differs by a constant, and takes the steadier.
    /// </summary>
    private static double Simulate(ObservedChain observed, bool[] kinds, double spacing, RandomStream random)
    {
        double[][] rates = [.. observed.EventRates.Where((_, kind) => kinds[kind])];
        double[] means = Array.ConvertAll(rates, own => LongVectors.Dot(observed.Law, own));
        double[] linearPart = new InformationReward(kinds).LinearPart(observed);
        var walk = new HiddenWalk(observed);
        int state = MoveTable.Pick(observed.Law, random.Uniform());
        var posterior = new double[observed.Size];
        observed.StartFilter(posterior, state, trust: 1);
        List<TimedMove> log = [];
        List<(double Gap, double AboveTangent)> samples = [];
        var clock = Stopwatch.StartNew();
        while (samples.Count % BatchMeans.Batches != 0 || clock.Elapsed.TotalSeconds < SecondsOfPath)
        {
            log.Clear();
            state = walk.Run(state, 0, spacing, random, log);
            new FilterRun(observed, posterior, log).AdvanceTo(spacing);
            double gap = LongVectors.Dot(posterior, linearPart);
            double aboveTangent = 0;
            for (int kind = 0; kind < rates.Length; kind++)
            {
                double rate = LongVectors.Dot(posterior, rates[kind]);
                double phi = rate > 0 ? rate * Math.Log(rate / observed.MeanEventRate) : 0;
                gap -= phi;
                aboveTangent += phi - (rate * (1 + Math.Log(means[kind] / observed.MeanEventRate)));
            }

            samples.Add((gap, aboveTangent));
        }

        double seconds = clock.Elapsed.TotalSeconds;
        return seconds
            * Math.Min(Variance(samples, sample => sample.Gap), Variance(samples, sample => sample.AboveTangent));
    }

    private static double Variance<T>(List<T> samples, Func<T, double> value)
    {
        var mean = new BatchMeans();
        foreach (var (i, sample) in samples.Index())
        {
            mean.Add(BatchMeans.BatchOf(i, samples.Count), value(sample));
        }

        return mean.StandardError * mean.StandardError;
    }
}
