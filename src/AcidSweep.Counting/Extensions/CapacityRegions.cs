using AcidSweep.Studies;

namespace AcidSweep.Counting;

/// <summary>
/// The paper's regions of the plane of rate limits: in A only the limit on k_on binds, in B both do, and in C only that
/// on k_off. They apply to any optimization that has upper bounds on variables of those names.
/// </summary>
internal sealed class CapacityRegions : IOptimumClassifier
{
    private const string On = "k_on";
    private const string Off = "k_off";

    public string Quantity => "region";

    public ClassOfOptimum? For(IReadOnlyList<BoundVariable> variables)
    {
        int on = PositionIfCapped(variables, On);
        int off = PositionIfCapped(variables, Off);
        if (on < 0 || off < 0)
        {
            return null;
        }

        return heldByMax =>
            (heldByMax[on], heldByMax[off]) switch
            {
                (true, false) => "A",
                (true, true) => "B",
                (false, true) => "C",
                (false, false) => null,
            };
    }

    private static int PositionIfCapped(IReadOnlyList<BoundVariable> variables, string name) =>
        variables.ToList().FindIndex(variable => variable.Name == name && variable.Max is not null);
}
