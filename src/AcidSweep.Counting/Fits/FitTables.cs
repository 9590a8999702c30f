using AcidSweep.Studies;

namespace AcidSweep.Counting;

/// <summary>
/// The two small tables from which a fit's figures are drawn. The events' file need not be at hand for a report then.
/// </summary>
internal sealed class FitTables
{
    private const string FittedName = "fitted";
    private const string RescaledName = "rescaled";
    private const string ModelName = "model";
    private const string EventName = "event";
    private const string ExpectedName = "expected";
    private const string ObservedName = "observed";

    // More events than this would blur together in a figure, and this many further times make its curve smooth.
    private const int MostEvents = 100;
    private const int EvenSteps = 400;
    private const int MostQuantiles = 400;

    private readonly TableBuilder fitted;
    private readonly TextColumn? fittedModel;
    private readonly NumberColumn time;
    private readonly NumberColumn intensity;
    private readonly FlagColumn isEvent;
    private readonly TableBuilder rescaled;
    private readonly TextColumn? rescaledModel;
    private readonly NumberColumn expected;
    private readonly NumberColumn observed;

    public FitTables(LayoutBuilder tables, bool labelled)
    {
        fitted = tables.BeginFurther(FittedName);
        fittedModel = labelled ? fitted.Text(ModelName).AsOptional() : null;
        time = fitted.Number(PathColumns.TimeName, unit: "time").AsOptional();
        intensity = fitted.Number(PathColumns.IntensityName, unit: CountingOutput.RateUnit).AsOptional();
        isEvent = fitted.Flag(EventName).AsOptional();

        rescaled = tables.BeginFurther(RescaledName);
        rescaledModel = labelled ? rescaled.Text(ModelName).AsOptional() : null;
        expected = rescaled.Number(ExpectedName).AsOptional();
        observed = rescaled.Number(ObservedName).AsOptional();
    }

    /// <summary>The figures of stored results, given each model's column with its number of gaps.</summary>
    public static IEnumerable<FigureDescription> FiguresOf(StudyShape shape, Column[] counts)
    {
        if (shape.Tables.FirstOrDefault(table => table.Name == FittedName) is { } path)
        {
            yield return new CurvesWithTicks(
                FittedName,
                "The fitted intensity along the first events",
                new(path, path.Own(ModelName), path.Own(PathColumns.TimeName)!, path.Own(PathColumns.IntensityName)!),
                path.Own(EventName)!,
                EventName
            );
        }

        if (shape.Tables.FirstOrDefault(table => table.Name == RescaledName) is { } quantiles)
        {
            yield return new UniformityPlot(
                RescaledName,
                "Time rescaling: 1 − exp(−compensator) of each gap, which is uniform under the right model",
                new(quantiles, quantiles.Own(ModelName), quantiles.Own(ExpectedName)!, quantiles.Own(ObservedName)!),
                counts
            );
        }
    }

    public void Write(
        string label,
        IEventProcess process,
        Recording events,
        TimeRescaling rescaling,
        Func<TableBuilder, RowSlot> addRow
    )
    {
        foreach (var (now, value, atEvent) in FirstEvents(process.StartFilter(), events))
        {
            var row = addRow(fitted);
            fittedModel?.Write(row, label);
            time.Write(row, now);
            intensity.Write(row, value);
            isEvent.Write(row, atEvent);
        }

        int gaps = rescaling.Sorted.Length;
        int shown = Math.Min(gaps, MostQuantiles);
        for (int i = 0; i < shown; i++)
        {
            int rank = (int)((i + 0.5) * gaps / shown);
            var row = addRow(rescaled);
            rescaledModel?.Write(row, label);
            expected.Write(row, rescaling.ExpectedAt(rank));
            observed.Write(row, rescaling.Sorted[rank]);
        }
    }

    /// <summary>
    /// The intensity at even steps, and just before and after each event, in the first trial that has any.
    /// </summary>
    private static IEnumerable<(double Time, double Intensity, bool IsEvent)> FirstEvents(
        IIntensityFilter filter,
        Recording events
    )
    {
        double[] trial = events.Trials.First(times => times.Length > 0);
        double[] shown = trial[..Math.Min(trial.Length, MostEvents)];
        double now = events.Window?.Start ?? shown[0];
        double start = now;
        double end = shown.Length == trial.Length && events.Window is { } window ? window.End : shown[^1];
        var steps = Enumerable
            .Range(0, EvenSteps + 1)
            .Select(step => (Time: Math.Min(start + ((end - start) * step / EvenSteps), end), IsEvent: false));
        foreach (var (next, atEvent) in steps.Concat(shown.Select(when => (Time: when, IsEvent: true))).Order())
        {
            filter.Wait(next - now);
            now = next;
            yield return (now, filter.Intensity, atEvent);
            if (atEvent)
            {
                filter.Observe();
                yield return (now, filter.Intensity, false);
            }
        }
    }
}
