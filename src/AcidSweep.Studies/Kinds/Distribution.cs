namespace AcidSweep.Studies;

/// <summary>The kind "distribution": the ACID of each model, one row an intensity.</summary>
internal sealed class Distribution(Layout layout, BoundModel[] models, double[]? at) : PointSolver(layout, [])
{
    private const int MaxLevels = 100_000;

    public static StudyKind Kind { get; } = new("distribution", ["at", "method", "cells", "samples"], Read);

    /// <summary>The values of "at", if the study gives it.</summary>
    public static double[]? ReadAt(StudyNode root)
    {
        if (root["at"] is not { Literal: not "auto" } node)
        {
            return null;
        }

        var axis = Axis.Read(node);
        return axis.Count <= MaxLevels
            ? [.. Enumerable.Range(0, (int)axis.Count).Select(i => axis[i])]
            : throw node.Error($"'at' has more than the limit of {MaxLevels} values");
    }

    protected override void SolvePoint(in PointContext point)
    {
        double[]? levels = at is null ? null : [.. at.Distinct().Order()];
        var laws = Laws(levels, point);
        if (levels is null && laws.Length > 1 && Array.TrueForAll(laws, law => law.Outcome.HasValues))
        {
            laws = Laws(
                levels = [.. laws.SelectMany(law => law.Intensity.Where((_, i) => i % 2 == 0)).Distinct().Order()],
                point
            );
        }

        var outcome = laws.Select((law, m) => models[m].Attribute(law.Outcome)).Aggregate((a, b) => a.And(b));
        if (!outcome.HasValues)
        {
            Rows.Set(AddRow(point.Index), outcome);
            return;
        }

        levels ??= laws[0].Intensity;
        foreach (double level in at ?? levels)
        {
            int row = AddRow(point.Index),
                column = Layout.FirstColumn,
                i = Array.BinarySearch(levels, level);
            Rows.Set(row, column++, level);
            for (int m = 0; m < laws.Length; m++)
            {
                Rows.Set(row, column++, laws[m].Pdf[i]);
                Rows.Set(row, column++, laws[m].Cdf[i]);
                models[m].WriteOutcome(Rows, row, ref column, laws[m].Outcome);
            }

            Rows.Set(row, outcome);
        }
    }

    private static Job Read(StudyReader reader)
    {
        var (models, at) = (reader.BindEventModels(), ReadAt(reader.Root));
        return reader.Finish(
            [
                new("intensity", Unit: "1/time"),
                .. models.SelectMany(model =>
                    (Column[])
                        [new(model.Prefix + "pdf", Unit: "time"), new(model.Prefix + "cdf"), .. model.OutcomeColumns]
                ),
            ],
            [.. models.Select(model => model.Prefix + "pdf"), .. models.Select(model => model.Prefix + "cdf")],
            layout => new Distribution(layout, models, at)
        );
    }

    private IntensityLaw[] Laws(double[]? levels, PointContext point) =>
        Array.ConvertAll(models, model =>
            model.ProcessAt(Values, out var refusal)?.Law(model.Settings, levels, point)
            ?? IntensityLaw.Missing(refusal)
        );
}
