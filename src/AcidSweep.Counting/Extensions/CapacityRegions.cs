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

    public ClassMap? MapOf(TableSchema main, string? model)
    {
        if (main.Own(Quantity, model) is not { } region)
        {
            return null;
        }

        return new(
            "regions",
            $"Which bounds bind ({region.Name}), and the line past which the optimum favours On "
                + "(towards a low limit on k_off),",
            region,
            [("A", "A: k_on binds"), ("B", "B: both bind"), ("C", "C: k_off binds")],
            new(Optimal(On), Optimal(Off), "optimal k_on = k_off")
        );

        Column Optimal(string rate) =>
            main.WithRole(ColumnRole.Variable).First(column => column.Quantity == rate && column.Model == model);
    }

    private static int PositionIfCapped(IReadOnlyList<BoundVariable> variables, string name) =>
        variables.ToList().FindIndex(variable => variable.Name == name && variable.Max is not null);
}
