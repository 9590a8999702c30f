using AcidSweep.Counting;
using AcidSweep.Formats;

namespace AcidSweep;

/// <summary>Where a model is registered.</summary>
internal static class BuiltInModels
{
    public static IReadOnlyList<ModelType> All { get; } =
    [
        TelegraphModel.Type,
        DonsoffModel.Type,
        ErlangModel.Type,
        CoxianModel.Type,
        MarkovModel.Type,
        HawkesModel.Type,
        FilterModel.Linear,
        FilterModel.Gamma,
        FormulaModel.Type,
        CommandModel.Type,
    ];
}
