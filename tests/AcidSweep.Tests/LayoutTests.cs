using System.Text.RegularExpressions;
using System.Xml.Linq;
using AcidSweep.Counting;

namespace AcidSweep.Tests;

/// <summary>Holds the source to the layout in docs/design.md.</summary>
public class LayoutTests
{
    private const int LineWidth = 120;

    /// <summary>What each project may reference itself. It also sees whatever those reference.</summary>
    private static readonly Dictionary<string, string[]> Allowed = new()
    {
        ["Numerics"] = [],
        ["Core"] = ["Numerics"],
        ["Studies"] = ["Core"],
        ["Counting"] = ["Studies"],
        ["Formats"] = ["Core"],
        ["Storage"] = ["Core"],
        ["Engine"] = ["Storage"],
        ["Reports"] = ["Storage"],
        ["Library"] = ["Counting", "Engine", "Formats"],
        ["Cli"] = ["Library", "Reports"],
    };

    /// <summary>Names of the field that are ordinary words too. They count only as whole literals.</summary>
    private static readonly string[] OrdinaryWords =
    [
        "base",
        "cells",
        "distribution",
        "filter",
        "gain",
        "jump",
        "mean",
        "samples",
        "simulate",
        "split",
        "variance",
    ];

    [Fact]
    public void Every_project_references_only_what_the_layout_allows()
    {
        var projects = Directory.GetDirectories(Path.Combine(Repository, "src")).Select(ShortName);
        Assert.Equal(Allowed.Keys.Order(), projects.Order());
        foreach (var (project, allowed) in Allowed)
        {
            var file = XDocument.Load(Path.Combine(FolderOf(project), $"AcidSweep.{project}.csproj"));
            var references = file.Descendants("ProjectReference").Select(item => (string)item.Attribute("Include"));
            Assert.Equal(allowed, references.Select(path => ShortName(Path.GetDirectoryName(path))).Order());
            Assert.Empty(file.Descendants("Compile"));
        }
    }

    [Theory]
    [InlineData(
        "Numerics Core Studies Counting",
        @"\bJson[A-Z]|\.Json\b(?!\s*\{)|\bAkka\b|\bParquet[.A-Z;]|\b(File|Directory)\.[A-Z]"
    )]
    [InlineData("Engine", @"AcidSweep\.Numerics|\bMathNet\b")]
    [InlineData(
        "Numerics Core Studies Counting Formats Storage Engine Reports Library Cli",
        @"\bStopwatch\b|\bDateTime(Offset)?\.(Utc)?Now\b"
    )]
    public void Projects_keep_clear_of_what_they_must_not_know(string projects, string pattern) =>
        AssertNoLineMatches(projects.Split(' ').SelectMany(SourcesOf), pattern);

    [Fact]
    public void Only_Counting_and_the_list_of_built_ins_name_the_field()
    {
        var models = BuiltIns.Catalog.Models.Select(Define).OfType<CountingModel>().ToArray();
        var kinds = BuiltIns.Catalog.Kinds.Where(kind => kind.GetType().Assembly == typeof(CountingModel).Assembly);
        string[] names =
        [
            .. models.Select(model => model.Name),
            .. models.SelectMany(model => model.Parameters).Select(parameter => parameter.Name).Except(["k"]),
            .. models.SelectMany(model => model.Outputs).Select(output => output.Name),
            .. kinds.Select(kind => kind.Kind),
            .. Key.Of(typeof(CountingSettings)).Select(key => key.Name).Except(["method"]),
            .. "region intensity pdf cdf wasserstein path_distance monte-carlo".Split(' '),
        ];
        Assert.Superset(new HashSet<string> { "k_on", "log_likelihood", "simulate", "events" }, names.ToHashSet());

        string anywhere = string.Join('|', names.Except(OrdinaryWords).Select(Regex.Escape));
        string asLiteral = string.Join('|', OrdinaryWords);
        var outside = Allowed.Keys.Except(["Counting"]).SelectMany(SourcesOf);
        var sources = outside.Where(path => Path.GetFileName(path) != "BuiltIns.cs");
        AssertNoLineMatches(sources, $"(?<!trust[- ])\\b({anywhere})\\b|\"({asLiteral})\"");
    }

    [Fact]
    public void No_line_is_wider_than_the_formatter_allows_code_to_be()
    {
        var tests = CSharpUnder(Path.Combine(Repository, "tests"))
            .Where(path => !path.StartsWith(DataPath(""), StringComparison.Ordinal));
        AssertNoLineMatches(Allowed.Keys.SelectMany(SourcesOf).Concat(tests), $".{{{LineWidth + 1}}}");
    }

    private static ModelDefinition Define(ModelSpec spec) =>
        (spec.Example ?? spec).Define(StudyContext.ForTypedStudy(BuiltIns.Catalog), new KeyPath());

    private static string ShortName(string folder) => Path.GetFileName(folder)["AcidSweep.".Length..];

    private static string FolderOf(string project) => Path.Combine(Repository, "src", $"AcidSweep.{project}");

    private static IEnumerable<string> SourcesOf(string project) => CSharpUnder(FolderOf(project));

    private static string[] CSharpUnder(string folder)
    {
        var all = Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories);
        string[] written = [.. all.Where(path => !Path.GetRelativePath(folder, path).Split('/').Contains("obj"))];
        Assert.NotEmpty(written);
        return written;
    }

    private static void AssertNoLineMatches(IEnumerable<string> paths, string pattern)
    {
        var regex = new Regex(pattern);
        var found =
            from path in paths
            from line in File.ReadLines(path).Index()
            where regex.IsMatch(line.Item)
            select $"{Path.GetRelativePath(Repository, path)}:{line.Index + 1}: {line.Item.Trim()}";
        string report = string.Join('\n', found);
        Assert.True(report.Length == 0, report);
    }
}
