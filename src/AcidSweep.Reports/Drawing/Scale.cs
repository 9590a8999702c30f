using System.Globalization;
using ScottPlot;
using ScottPlot.TickGenerators;

namespace AcidSweep.Reports;

/// <summary>
/// An axis. ScottPlot draws linearly, so a log axis is drawn in its logarithm and labelled with its values.
/// </summary>
internal sealed record Scale(string Label, bool Log = false)
{
    /// <summary>A span of values beyond this would overflow.</summary>
    private const double LargestDrawn = 1e300;
    private const int PixelsBetweenTicks = 44;

    private const int MostLabelledCategories = 24;

    // Outside this range a label has an exponent instead of a row of zeros.
    private const double LargestPlain = 1e7;
    private const double SmallestPlain = 1e-4;
    private const int MostPlainDecades = 3;

    // In decades: what a log axis has room for.
    private const int MostLabelledDecades = 10;
    private const int WidestWithMinorTicks = 12;

    /// <summary>From 1 to 2 is 0.30 decades, so a narrower axis may have no round value on it at all.</summary>
    private const double NarrowestWithRoundValues = 0.35;

    /// <summary>Such an axis is labelled this share of its length inside each end instead.</summary>
    private const double EndTickInset = 0.1;

    /// <summary>Whether it counts something, so that a tick between whole numbers means nothing.</summary>
    public bool Whole { get; init; }

    /// <summary>If it has categories: their labels. They stand at 0, 1, 2 and so on.</summary>
    public IReadOnlyList<string>? Categories { get; init; }

    /// <summary>The places of the categories that have room for a label.</summary>
    public long[] LabelledCategories => Thinning.Spread(Categories?.Count ?? 0, MostLabelledCategories);

    public static bool IsDrawable(double value) => Math.Abs(value) < LargestDrawn;

    /// <summary>Reads the same under any locale, and differs from its neighbours however narrow the range.</summary>
    public static string TickLabel(double value)
    {
        // Adding 0 turns a negative zero into a plain one.
        bool needsExponent = Math.Abs(value) is >= LargestPlain or (< SmallestPlain and > 0);
        return (value + 0.0).ToString(needsExponent ? "0.#########e0" : "G11", CultureInfo.InvariantCulture);
    }

    /// <summary>Where a value is drawn, or NaN if it cannot be.</summary>
    public double Map(double value)
    {
        if (Log)
        {
            return value > 0 ? Math.Log10(value) : double.NaN;
        }

        return IsDrawable(value) ? value : double.NaN;
    }

    /// <summary>The ticks between two drawn coordinates.</summary>
    public ITickGenerator Ticks(double from, double to)
    {
        if (Categories is { } labels)
        {
            long[] places = LabelledCategories;
            return new NumericManual(
                [.. places.Select(place => (double)place)],
                [.. places.Select(place => Style.Clean(labels[(int)place]))]
            );
        }

        return Log
            ? LogTicks(from, to)
            : new NumericAutomatic
            {
                MinimumTickSpacing = PixelsBetweenTicks,
                LabelFormatter = TickLabel,
                IntegerTicksOnly = Whole,
            };
    }

    private static NumericManual LogTicks(double from, double to)
    {
        var ticks = new NumericManual();
        double span = to - from;
        int lastDigit = span > WidestWithMinorTicks ? 1 : 9;
        for (int decade = (int)Math.Floor(from); decade <= to; decade++)
        {
            for (int digit = 1; digit <= lastDigit; digit++)
            {
                double position = decade + Math.Log10(digit);
                if (IsLabelled(digit, decade, span))
                {
                    ticks.AddMajor(position, LogLabel(digit, decade));
                }
                else
                {
                    ticks.AddMinor(position);
                }
            }
        }

        if (span < NarrowestWithRoundValues)
        {
            foreach (double end in (double[])[from + (EndTickInset * span), to - (EndTickInset * span)])
            {
                ticks.AddMajor(end, Captions.Number(Math.Pow(10, end)));
            }
        }

        return ticks;
    }

    /// <summary>The narrower the axis, the more of each decade's digits have room for a label.</summary>
    private static bool IsLabelled(int digit, int decade, double span)
    {
        if (digit == 1)
        {
            return decade % (int)Math.Ceiling(span / MostLabelledDecades) == 0;
        }

        return span < 1 || (span < 2 && digit is 2 or 5);
    }

    private static string LogLabel(int digit, int decade) =>
        Math.Abs(decade) > MostPlainDecades
            ? Invariant($"{digit}e{decade}")
            : Captions.Number(digit * Math.Pow(10, decade));
}
