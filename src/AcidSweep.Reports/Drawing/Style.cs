using ScottPlot;
using ScottPlot.AxisPanels;

namespace AcidSweep.Reports;

/// <summary>How a curve is drawn.</summary>
/// <param name="Colour">Its colour.</param>
/// <param name="Pattern">The number of its dashes; 0 is solid.</param>
/// <param name="Width">In pixels.</param>
internal readonly record struct Stroke(Color Colour, int Pattern = 0, float Width = Style.Normal)
{
    /// <summary>Whether each vertex gets a dot.</summary>
    public bool Dotted { get; init; }

    /// <summary>Whether every vertex matters, so that none may be dropped from a long curve.</summary>
    public bool Exact { get; init; }
}

/// <summary>The house style.</summary>
internal static class Style
{
    // The widths of lines, in pixels.
    public const float Hairline = 1;
    public const float Thin = 1.5f;
    public const float Normal = 2;
    public const float Thick = 3;

    public const float SmallTextSize = 13;
    private const float TickTextSize = 14;
    private const float AxisTextSize = 16;

    /// <summary>
    /// Between an axis's ticks and their label. ScottPlot's own allowance is used up by the tick marks.
    /// </summary>
    private const float LabelGap = 11;
    private const int LongestText = 90;

    /// <summary>A curve with at most this many points shows them.</summary>
    public const int FewPoints = 12;

    /// <summary>Okabe and Ito's colours, which readers with any colour vision can tell apart.</summary>
    private static readonly Color[] Palette = Color.FromHex([
        "#0072B2",
        "#D55E00",
        "#009E73",
        "#CC79A7",
        "#E69F00",
        "#56B4E9",
        "#000000",
        "#888888",
    ]);

    /// <summary>Paler ones of the same family, for areas that lines are drawn over.</summary>
    private static readonly Color[] AreaPalette = Color.FromHex([
        "#9CCFEF",
        "#F0E442",
        "#E3A5C7",
        "#8FD6BD",
        "#F2C57C",
        "#C8C8C8",
    ]);

    private static readonly LinePattern[] Patterns =
    [
        LinePattern.Solid,
        LinePattern.DenselyDashed,
        LinePattern.Dotted,
        LinePattern.Dashed,
    ];

    private static readonly string[] PreferredFonts =
    [
        "Arial",
        "Liberation Sans",
        "Helvetica",
        "DejaVu Sans",
        "Noto Sans",
    ];

    /// <summary>
    /// A sans-serif font that this machine has; empty if it has none at all, so that no text is drawn.
    /// </summary>
    public static string Font { get; } = FindFont();

    public static Color Failure { get; } = Color.FromHex("#C00000");

    public static Color Grid { get; } = Color.FromHex("#eeeeee");

    public static Color Arrow { get; } = Color.FromHex("#909090");

    public static Color Colour(int series) => Palette[series % Palette.Length];

    public static Color AreaColour(int area) => AreaPalette[area % AreaPalette.Length];

    /// <summary>
    /// Black or white, whichever is easier to read on a colour. The weights are ITU-R BT.601's for luma.
    /// </summary>
    public static Color InkOn(Color backdrop)
    {
        double luma = (0.299 * backdrop.Red) + (0.587 * backdrop.Green) + (0.114 * backdrop.Blue);
        return luma > byte.MaxValue / 2.0 ? Colors.Black : Colors.White;
    }

    public static LinePattern Pattern(int number) => Patterns[number % Patterns.Length];

    /// <summary>
    /// For one of several models at one of several points: colours go to the points, and dashes to the models.
    /// </summary>
    public static Stroke StrokeOf(int point, int points, int model, int models) =>
        new(Colour(points > 1 ? point : model), Pattern: models > 1 ? model : point);

    /// <summary>A user's text as a figure can hold it. XML has no control characters, even escaped.</summary>
    public static string Clean(string text)
    {
        var printable = text.Select(c => char.IsControl(c) || c is '\uFFFE' or '\uFFFF' ? ' ' : c);
        return Spelling.Shorten(string.Concat(printable), LongestText);
    }

    public static void Apply(IAxis axis, string label)
    {
        axis.Label.Text = Clean(label);
        axis.Label.Bold = false;
        axis.Label.FontSize = AxisTextSize;
        axis.Label.FontName = Font;
        axis.TickLabelStyle.FontSize = TickTextSize;
        axis.TickLabelStyle.FontName = Font;
        if (axis is YAxisBase upright)
        {
            upright.PaddingBetweenTickAndAxisLabels = new(LabelGap);
        }
    }

    private static string FindFont()
    {
        string[] installed = [.. SkiaSharp.SKFontManager.Default.FontFamilies];
        return Array.Find(PreferredFonts, installed.Contains) ?? installed.FirstOrDefault("");
    }
}
