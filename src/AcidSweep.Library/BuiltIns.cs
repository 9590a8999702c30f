using AcidSweep.Counting;
using static AcidSweep.Core.Catalog;

namespace AcidSweep;

/// <summary>The one list of what is built in. A new kind, model, design or optimizer takes one line here.</summary>
internal static class BuiltIns
{
    public static Catalog Catalog { get; } =
        new()
        {
            Kinds =
            [
                Prototype<SweepStudy>(),
                Prototype<OptimizeStudy>(),
                Prototype<NullclineStudy>(),
                Prototype<DistributionStudy>(),
                Prototype<SimulateStudy>(),
                Prototype<FilterStudy>(),
            ],
            Models =
            [
                TelegraphModel.Spec,
                DonsoffModel.Spec,
                ErlangModel.Spec,
                Prototype<CoxianSpec>(),
                Prototype<MarkovSpec>(),
                Prototype<NetworkSpec>(),
                HawkesModel.Spec,
                Prototype<LinearFilterSpec>(),
                Prototype<GammaFilterSpec>(),
                Prototype<FormulaSpec>(),
                Prototype<CommandSpec>(),
                Prototype<ProgramSpec>(),
            ],
            Designs =
            [
                Prototype<SobolDesign>(),
                Prototype<LatinHypercubeDesign>(),
                Prototype<RandomDesign>(),
                Prototype<TableDesign>(),
            ],
            Optimizers = [new GradientOptimizer(), new DerivativeFreeSearch(), new GlobalSearch()],
            Settings = Prototype<CountingSettings>(),
            Extensions = [new Wasserstein(), new PathDistance(), new CapacityRegions(), new FitDetails()],
        };
}
