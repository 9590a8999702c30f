using System.Xml.Linq;
using PuppeteerSharp;

namespace AcidSweep.Tests;

/// <summary>A test that needs Chromium or Chrome on the PATH. Outside CI it is skipped without one.</summary>
public sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() =>
        Skip = Browser is null && Environment.GetEnvironmentVariable("CI") is null ? "Chromium is not installed" : null;

    public static string Browser =>
        Environment
            .GetEnvironmentVariable("PATH")
            .Split(Path.PathSeparator)
            .SelectMany(folder =>
                new[] { "chromium", "chromium-browser", "google-chrome" }.Select(name => Path.Combine(folder, name))
            )
            .FirstOrDefault(File.Exists);
}

public class ReportTests : Scratch
{
    private const string Hostile = "<script>alert(1)</script>";

    [BrowserFact]
    public async Task The_page_loads_offline_without_errors_and_shows_names_as_text()
    {
        WriteStudy(
            $$"""
            {'title': '{{Hostile}}', 'parameters': {'x': [-1, 1, 2, 3]},
             'model': {'type': 'formula', 'outputs': {'{{Hostile}}': 'log(x)', 'a&b': 'x'} } }
            """
        );
        Start("run study.json --out out").Exits(1);
        Start("report out").Exits(0);
        await using var browser = await Puppeteer.LaunchAsync(
            new()
            {
                ExecutablePath = BrowserFactAttribute.Browser,
                Args =
                [
                    "--disable-gpu",
                    "--disable-quic",
                    "--disable-background-networking",
                    "--disable-component-update",
                    .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
                ],
            }
        );
        var page = await browser.NewPageAsync();
        List<string> problems = [],
            requests = [];
        page.Console += (_, e) => problems.Add(e.Message.Text);
        page.PageError += (_, e) => problems.Add(e.Message);
        page.Request += (_, e) => requests.Add(e.Request.Url);
        string address = new Uri(PathOf("out/report.html")).AbsoluteUri;
        await page.GoToAsync(address);
        Assert.Empty(problems);
        Assert.Equal([address], requests.Where(url => !url.StartsWith("data:", StringComparison.Ordinal)));
        int[] counts = await page.EvaluateExpressionAsync<int[]>(
            "[document.scripts.length, [...document.images].filter(image => image.naturalWidth > 0).length]"
        );
        Assert.Equal([0, 2], counts);
        string text = await page.EvaluateExpressionAsync<string>("document.body.innerText");
        Assert.All([Hostile + " against x", "a&b against x", "is not a number here", "read_parquet"], expected =>
            Assert.Contains(expected, text)
        );
        Assert.Contains(
            Hostile,
            XDocument.Load(Directory.GetFiles(PathOf("out/figures"), "01*.svg").Single()).Root.Value
        );
    }

    [Theory]
    [InlineData("donsoff.json", "", "information_rate difference")]
    [InlineData(
        "rate-map.json",
        "--set derivatives=null --set parameters.dark=[0,-1]",
        "information_rate information_rate"
    )]
    [InlineData(
        "capacity-map.json",
        "--set parameters.r_on.step=0.1",
        "regions information_rate k_on k_off paths ascent"
    )]
    [InlineData("phase-plane.json", "", "nullclines")]
    [InlineData("hawkes-acid.json", "", "pdf cdf")]
    [InlineData("approximate-paths.json", "--set parameters.dark=1", "counts intensity")]
    [InlineData("donsoff-filter.json", "", "intensity states posterior")]
    [InlineData("sobol.json", "", "y y y y")]
    public void Figures_follow_the_studys_shape(string example, string flags, string figures)
    {
        Start($"run {Example(example)} --out out {flags}".Trim()).Exits(flags.Contains("-1") ? 1 : 0);
        Assert.StartsWith("Wrote", Start("report out").Exits(0).Errors);
        string[] drawn = [.. Directory.GetFiles(PathOf("out/figures"), "*.svg").Order()];
        Assert.Equal(figures, string.Join(' ', drawn.Select(file => Path.GetFileNameWithoutExtension(file)[3..])));
        Assert.All(drawn, file =>
            Assert.True(XDocument.Load(file).Root.HasElements && File.Exists(Path.ChangeExtension(file, "png")))
        );
    }

    [Theory]
    [InlineData("'kind': 'sweep'", "1 of 1 point in 1 row;")]
    [InlineData("'kind': 'filter', 'events': 'times.txt'", "just before the first event.")]
    [InlineData("'kind': 'simulate', 'duration': 20", "The count of the first path that has events.")]
    public void One_of_something_is_singular(string keys, string words)
    {
        File.WriteAllText(PathOf("times.txt"), "1\n");
        WriteStudy(StudyOf("telegraph", "k_on=1 k_off=1", keys));
        string said = Start("run study.json --out out").Exits(0).Errors + Start("report out").Exits(0).Errors;
        string page = File.ReadAllText(PathOf("out/report.html"));
        Assert.Contains(words, page);
        Assert.DoesNotMatch(
            @"(?<![\d.,])1 (row|point|path|event|figure|session|worker)s\b(?!/)",
            page + said + Start("status out").Exits(0).Output
        );
    }

    [Theory]
    [InlineData("0.1", 0)]
    [InlineData("log(-r)", 1)]
    public void A_map_in_which_no_point_has_a_region_does_not_stop_the_report(string centre, int exitCode)
    {
        const string Side = "{'from':1,'to':2,'count':9}";
        WriteStudy(
            StudyOf(
                $"{{'type': 'formula', 'outputs': {{'y': '(k_on - {centre})^2 + (k_off - 0.1)^2'}}}}",
                $"r={Side} s={Side}",
                "'kind': 'optimize', 'minimize': 'y', 'over': {'k_on': {'max': 'r'}, 'k_off': {'max': 's'}}"
            )
        );
        Start("run study.json --out out").Exits(exitCode);
        Start("report out").Exits(0);
        Assert.Contains("y over r and s", File.ReadAllText(PathOf("out/report.html")));
    }

    [Fact]
    public void A_run_in_progress_has_a_small_report()
    {
        WriteStudy(
            StudyOf(
                "telegraph",
                "dark=0.1 k_on={'from':0.01,'to':10,'count':1e6} k_off={'from':0.01,'to':10,'count':1e6}"
            )
        );
        Start("run study.json --out out --workers 1");
        UntilStored("out", 1);
        Start("report out").Exits(0);
        Assert.Contains("sweep, running", File.ReadAllText(PathOf("out/report.html")));
        Assert.InRange(new FileInfo(PathOf("out/report.html")).Length, 1, 5_000_000);
    }
}
