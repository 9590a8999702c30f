namespace AcidSweep.Counting;

/// <summary>
/// The Wasserstein distance of order 1 between two ACIDs: the area between their distribution functions.
/// </summary>
internal sealed class Wasserstein() : ProcessComparison("wasserstein")
{
    protected override (double Value, Outcome Outcome) Compute(Compared first, Compared second, in PointContext point)
    {
        var one = first.Process.Law(first.Model.Settings, at: null, point);
        var other = second.Process.Law(second.Model.Settings, at: null, point);
        var outcome = first.Model.Attribute(one.Outcome).And(second.Model.Attribute(other.Outcome));
        if (!outcome.HasValues)
        {
            return (double.NaN, outcome);
        }

        // Half as many levels show what the straight lines between them cost.
        double area = AreaBetween(one.Table, other.Table);
        double interpolationError = Math.Abs(area - AreaBetween(Thinned(one.Table), Thinned(other.Table)));
        double error = one.Table.IntegratedError + other.Table.IntegratedError + interpolationError;
        bool secondIsSimulated = other.Outcome.Method == SolverSettings.MonteCarlo;
        string? method = secondIsSimulated ? SolverSettings.MonteCarlo : outcome.Method;
        return (area, outcome with { Error = error, Method = method });
    }

    /// <summary>∫ |F − G|, with both linear between their levels, 0 below them and 1 above.</summary>
    private static double AreaBetween(LawTable one, LawTable other)
    {
        double[] levels = [.. one.Levels.Union(other.Levels).Order()];
        double area = 0;
        for (int i = 1; i < levels.Length; i++)
        {
            double from = levels[i - 1];
            double to = levels[i];
            var f = Piece(one, from, to);
            var g = Piece(other, from, to);
            double left = f.Left - g.Left;
            double right = f.Right - g.Right;

            // A difference that keeps its sign makes a trapezoid; one that changes it, two triangles.
            double sum = Math.Abs(left) + Math.Abs(right);
            double twiceMeanHeight = left * right >= 0 ? sum : ((left * left) + (right * right)) / sum;
            area += (to - from) * twiceMeanHeight / 2;
        }

        return area;
    }

    /// <summary>A distribution function at the ends of an interval that has none of its levels inside.</summary>
    private static (double Left, double Right) Piece(LawTable law, double from, double to)
    {
        int found = Array.BinarySearch(law.Levels, from);
        int below = found >= 0 ? found : ~found - 1;
        if (below < 0)
        {
            return (0, 0);
        }

        if (below == law.Levels.Length - 1)
        {
            return (1, 1);
        }

        double level = law.Levels[below];
        double slope = (law.Cdf[below + 1] - law.Cdf[below]) / (law.Levels[below + 1] - level);
        return (law.Cdf[below] + (slope * (from - level)), law.Cdf[below] + (slope * (to - level)));
    }

    private static LawTable Thinned(LawTable law) =>
        law with
        {
            Levels = EverySecond(law.Levels),
            Cdf = EverySecond(law.Cdf),
        };

    private static double[] EverySecond(double[] values) =>
        [.. values.Where((_, i) => i % 2 == 0 || i == values.Length - 1)];
}
