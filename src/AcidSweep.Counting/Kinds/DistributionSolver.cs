using AcidSweep.Studies;

namespace AcidSweep.Counting;

/// <summary>
/// Solves the points of a <see cref="DistributionStudy"/>. Rows follow <paramref name="at"/> as it is given.
/// </summary>
internal sealed class DistributionSolver(StudyLayout layout, NumberColumn intensity, LawColumns[] columns, double[]? at)
    : PointSolver(layout, evaluated: [])
{
    private readonly double[]? sortedAt = at is null ? null : [.. at.Distinct().Order()];

    protected override void SolvePoint(in PointContext point)
    {
        double[]? levels = sortedAt;
        var laws = SolveLaws(levels, point);
        if (levels is null && laws.Length > 1 && Array.TrueForAll(laws, law => law.Outcome.HasValues))
        {
            levels = CommonLevels(laws);
            laws = SolveLaws(levels, point);
        }

        var outcomes = laws.Select((law, m) => columns[m].Model.Attribute(law.Outcome));
        var outcome = outcomes.Aggregate((first, other) => first.And(other));
        if (!outcome.HasValues)
        {
            AddRow(point.Index, outcome);
            return;
        }

        levels ??= laws[0].Table.Levels;
        foreach (double level in at ?? levels)
        {
            var row = AddRow(point.Index, outcome);
            int position = Array.BinarySearch(levels, level);
            intensity.Write(row, level);
            for (int m = 0; m < laws.Length; m++)
            {
                columns[m].Write(row, laws[m], position);
            }
        }
    }

    /// <summary>Models share their rows, so each gives every second one of the levels that it would choose.</summary>
    private static double[] CommonLevels(IntensityLaw[] laws) =>
        [.. laws.SelectMany(law => law.Table.Levels.Where((_, i) => i % 2 == 0)).Distinct().Order()];

    private IntensityLaw[] SolveLaws(double[]? levels, in PointContext point)
    {
        var laws = new IntensityLaw[columns.Length];
        for (int m = 0; m < laws.Length; m++)
        {
            var model = columns[m].Model;
            laws[m] = model.TryCreate(Values, out var process, out var refusal)
                ? process.Law(model.Settings, levels, point)
                : IntensityLaw.Missing(refusal);
        }

        return laws;
    }
}
