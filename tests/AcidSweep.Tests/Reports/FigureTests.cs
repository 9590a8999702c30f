using System.Text;
using System.Xml.Linq;
using AcidSweep.Reports;
using AcidSweep.Storage;
using ScottPlot;
using SkiaSharp;

namespace AcidSweep.Tests;

/// <summary>What figures look like, read from their pixels and their SVG.</summary>
public class FigureTests : Scratch
{
    /// <summary>The PNG's pixels for each of the plot's.</summary>
    private const int PngScale = 2;

    private const string Echo = "{'type': 'program', 'run': ['echo', '{x}'], 'outputs': ['y']}";

    [Fact]
    public void Each_cell_of_the_map_of_regions_has_the_colour_of_its_row()
    {
        var job = LoadExample("capacity-map.json", "parameters.r_on.step=0.1", "parameters.r_off.step=0.1");
        var figure = FiguresOf(job).First();
        using var image = SKBitmap.Decode(figure.Render().Png);
        var colours = new Dictionary<string, Color>
        {
            ["A"] = Style.AreaColour(0),
            ["B"] = Style.AreaColour(1),
            ["C"] = Style.AreaColour(2),
        };
        var rows = Solve(job);
        Assert.Equal(colours.Keys, rows.Select(row => row.Text("region")).Distinct().Order());
        Assert.Equal(3, colours.Values.Distinct().Count());

        // The map is wherever its colours are, above the legend's samples of them.
        var frame = BoundsOf(
            image,
            Figure.Height * PngScale * 9 / 10,
            [.. colours.Values.Select(colour => colour.ToSKColor())]
        );
        foreach (var row in rows)
        {
            // A cell's corner is clear of the line that runs through the centres.
            double across = (row["r_on"] - 0.01 + 0.02) / 1.0;
            double up = (row["r_off"] - 0.01 + 0.08) / 1.0;
            var pixel = image.GetPixel(
                (int)(frame.Left + (across * frame.Width)),
                (int)(frame.Bottom - (up * frame.Height))
            );
            Assert.True(colours[row.Text("region")].ToSKColor() == pixel, $"{pixel} at {row}");
        }
    }

    [Theory]
    [InlineData("1e-7 * (x + y)")]
    [InlineData("-123456.789 * x * y")]
    [InlineData("x - y")]
    public void No_label_touches_its_ticks(string formula)
    {
        const string Side = "{'from':1e-5,'to':0.0123,'count':12}";
        foreach (string parameters in (string[])[$"x={Side} y=0.5", $"x={Side} y={Side}"])
        {
            var figure = FiguresOf(
                    Parse(StudyOf($"{{'type': 'formula', 'outputs': {{'jumpy_Quantity': '{formula}'}}}}", parameters))
                )
                .Single();
            using var image = SKBitmap.Decode(figure.Render().Png);
            int[] columns = [.. Enumerable.Range(0, image.Width)];
            AssertOneLineThenGap(columns.Select(x => Enumerable.Range(0, image.Height).Any(y => IsInk(image, x, y))));
            AssertOneLineThenGap(
                Enumerable.Range(0, image.Height).Reverse().Select(y => columns.Any(x => IsInk(image, x, y)))
            );
            if (figure.Caption.Contains(" over "))
            {
                AssertOneLineThenGap(
                    columns.Reverse().Select(x => Enumerable.Range(0, image.Height).Any(y => IsInk(image, x, y)))
                );
            }
        }
    }

    [Fact]
    public void Every_contour_carries_its_value()
    {
        const string Side = "{'from':100,'to':200,'count':21}";
        var figure = FiguresOf(
                Parse(StudyOf("{'type': 'formula', 'outputs': {'f': '(x + y - 199) / 100'}}", $"x={Side} y={Side}"))
            )
            .Single();
        var labels = figure.Plot.GetPlottables<ScottPlot.Plottables.Text>().ToArray();
        Assert.Equal(
            ["0.2", "0.4", "0.6", "0.8", "1", "1.2", "1.4", "1.6", "1.8", "2"],
            labels.Select(label => label.LabelText)
        );

        // The last is in the frame's corner, where its label has to move inwards.
        Assert.All(labels[..^1], label =>
            Near(double.Parse(label.LabelText, null), (label.Location.X + label.Location.Y - 199) / 100, 1e-9)
        );
        var texts = XDocument
            .Parse(Encoding.UTF8.GetString(figure.Render().Svg))
            .Descendants()
            .Where(element => element.Name.LocalName == "text");
        Assert.Equal(2, texts.Count(text => text.Value.Trim() == "1.4"));
    }

    [Fact]
    public void A_few_extreme_cells_do_not_take_all_colours_and_contours()
    {
        var scale = new ColourScale([-30, -1, 0.5, 1, 2, 3, 5000]);
        Assert.Equal([-10, -1, 0, 1, 10, 100, 1000], scale.Levels);
        Assert.NotEqual(scale.ColourOf(1), scale.ColourOf(3));
        Assert.Equal([1, 1.5, 2, 2.5, 3, 3.5], new ColourScale([0.9, 2, 3.7]).Levels);
    }

    [Fact]
    public void Labels_are_black_on_yellow_and_white_on_purple()
    {
        var viridis = new ScottPlot.Colormaps.Viridis();
        Assert.All([0.8, 0.9, 0.95, 1], position =>
            Assert.Equal(Colors.Black, Style.InkOn(viridis.GetColor(position)))
        );
        Assert.Equal(Colors.White, Style.InkOn(viridis.GetColor(0)));
    }

    [Fact]
    public void A_contour_closes_around_a_peak_and_stops_at_a_missing_cell()
    {
        double[] side = [-2, -1, 0, 1, 2];
        var values = new double[5, 5];
        values[2, 2] = 1;
        var ring = Assert.Single(Contours.Of(new(side, side, values), 0.5));
        Assert.Equal((5, ring[0]), (ring.Length, ring[^1]));
        Assert.All(ring, point => Assert.Equal(0.5, Math.Abs(point.X) + Math.Abs(point.Y)));

        values[1, 1] = double.NaN;
        var arc = Assert.Single(Contours.Of(new(side, side, values), 0.5));
        Assert.Equal([new(-0.5, 0), new(0, -0.5)], new Coordinates[] { arc[0], arc[^1] }.OrderBy(point => point.X));
    }

    [Fact]
    public void Text_is_drawn_as_categories_in_the_studys_order()
    {
        var figure = FiguresOf(Parse(StudyOf(Echo, "s=['rk4','euler','<b>'] fast=[true,false] x=2"))).Single();

        Assert.Equal(["rk4", "euler", "<b>"], figure.X.Categories);
        string svg = Encoding.UTF8.GetString(figure.Render().Svg);
        Assert.Contains("&lt;b&gt;", svg);
        Assert.Contains("fast = true", svg);
    }

    /// <summary>Without a pause of the finalizers, this ends the process.</summary>
    [Fact]
    public async Task Garbage_collections_on_another_thread_leave_a_drawing_whole()
    {
        byte[] undisturbed = Crosses().Render().Png;

        var drawing = Task.Run(() => Crosses().Render().Png);
        while (!drawing.IsCompleted)
        {
            GC.Collect(0);
            await Task.Delay(1);
        }

        Assert.Equal(undisturbed, await drawing);

        static Figure Crosses()
        {
            var figure = new Figure("crosses", "", new("x"), new("y"));
            figure.Failures(Enumerable.Range(0, 3_000).Select(i => (Math.Cos(i), (double)i)));
            return figure;
        }
    }

    [Fact]
    public void Numbers_run_across_and_each_category_gets_its_curve()
    {
        var figure = FiguresOf(Parse(StudyOf(Echo, "x=[1,2,3] s=['a','b','c','d']"))).Single();

        Assert.Equal("x", figure.X.Label);
        Assert.Contains("s = d", Encoding.UTF8.GetString(figure.Render().Svg));
    }

    [Fact]
    public void Replicates_are_drawn_and_listed_as_their_mean_and_standard_deviation()
    {
        const string Formula = "{'type': 'formula', 'outputs': {'y': '1e9 + x * replicate'}}";
        var job = Parse(StudyOf(Formula, "x=[2,4]", "'replicates': 3"));
        var lines = FiguresOf(job).Single().Plot.GetPlottables<ScottPlot.Plottables.Scatter>().ToArray();

        Assert.Equal([0, 4, 0, 8], HeightsOf(lines[0]));
        Assert.Equal([2, 4], HeightsOf(lines[1]));
        SolveInto(job, PathOf("out"));
        Start("report out").Exits(0);
        Assert.Contains("<td>4</td><td>3</td><td>1e+09</td><td>4</td>", File.ReadAllText(PathOf("out/report.html")));

        static IEnumerable<double> HeightsOf(ScottPlot.Plottables.Scatter line) =>
            line.Data.GetScatterPoints().Where(point => point.AreReal).Select(point => point.Y - 1e9);
    }

    private static bool IsInk(SKBitmap image, int x, int y) => image.GetPixel(x, y).Red < 200;

    /// <summary>
    /// Coming in from an edge, there must be one line of text, and then clear space before the ticks.
    /// </summary>
    private static void AssertOneLineThenGap(IEnumerable<bool> inked)
    {
        const int HighestLine = 19 * PngScale;
        const int LeastGap = 5 * PngScale;
        bool[] fromLabel = [.. inked.SkipWhile(ink => !ink).Take(HighestLine + LeastGap)];
        string strip = string.Concat(fromLabel.Select(ink => ink ? '#' : '.'));
        Assert.Contains(new string('.', LeastGap), strip);
    }

    private static SKRectI BoundsOf(SKBitmap image, int rows, SKColor[] colours)
    {
        var points =
            from x in Enumerable.Range(0, image.Width)
            from y in Enumerable.Range(0, rows)
            where colours.Contains(image.GetPixel(x, y))
            select new SKPointI(x, y);
        SKPointI[] all = [.. points];
        return new(
            all.Min(point => point.X),
            all.Min(point => point.Y),
            all.Max(point => point.X),
            all.Max(point => point.Y)
        );
    }

    private IEnumerable<Figure> FiguresOf(Job job)
    {
        string folder = PathOf(Guid.NewGuid().ToString());
        SolveInto(job, folder);
        var view = new RunView(new StoredRun(folder));
        var plan = BuiltIns.Catalog.ReportOf(view.Shape);
        return Report.Draw(plan, view, new(() => new(view, plan)));
    }
}
