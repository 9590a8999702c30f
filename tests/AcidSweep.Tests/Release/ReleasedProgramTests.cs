using System.Globalization;
using System.Reflection;
using System.Text.Json;

namespace AcidSweep.Tests;

/// <summary>Studies and programs that were written against release 0.1.0 keep working.</summary>
public class ReleasedProgramTests : Scratch
{
    private static readonly JsonElement ExampleRows = JsonElement.Parse(
        File.ReadAllText(Released.PathOf("example-rows.json"))
    );

    public static TheoryData<string> Examples => [.. ExampleRows.EnumerateObject().Select(example => example.Name)];

    [Theory]
    [MemberData(nameof(Examples))]
    public void An_example_study_gives_the_rows_that_it_gave(string name)
    {
        var released = ExampleRows.GetProperty(name);
        var overrides = released.GetProperty("set").EnumerateArray().SelectMany(set => new[] { "--set", $"{set}" });

        Start([Tool.Program, "run", Released.PathOf($"examples/{name}"), "--out", "out", .. overrides]).Exits(0);
        var rows = Released.ParseLines(Start("export out --format jsonl").Exits(0).Output);
        Assert.Equal(released.GetProperty("rows").GetInt32(), rows.Length);
        foreach (var sample in released.GetProperty("sample").EnumerateObject())
        {
            int row = int.Parse(sample.Name, CultureInfo.InvariantCulture);
            Released.AssertSameAnswer(Corrections.Apply(name, row, sample.Value), rows[row]);
        }
    }

    [Fact]
    public void The_library_example_prints_what_it_printed()
    {
        string program = Path.Combine(AppContext.BaseDirectory, "AcidSweep.ReleasedExample");
        Assert.Equal(
            """
            damping 0.1: resonance at 0.989949 (ok)
            damping 0.3: resonance at 0.905539 (ok)
            damping 0.5: resonance at 0.707107 (ok)

            """,
            Start([program]).Exits(0).Output
        );
    }

    /// <summary>
    /// The build holds each package to its list of public members, so it is enough to compare the lists.
    /// </summary>
    [Theory]
    [InlineData("AcidSweep.Core")]
    [InlineData("AcidSweep.Counting")]
    [InlineData("AcidSweep.Engine")]
    [InlineData("AcidSweep.Library")]
    public void Public_types_and_members_keep_their_names_and_packages(string package)
    {
        string[] released = File.ReadAllLines(Released.PathOf($"api/{package}.txt"));
        string project = Path.Combine(Repository, "src", package);
        Assert.Empty(released.Except(File.ReadAllLines(Path.Combine(project, "PublicAPI.Shipped.txt"))));
        Assert.DoesNotContain("*REMOVED*", File.ReadAllText(Path.Combine(project, "PublicAPI.Unshipped.txt")));

        string[] types = [.. released.Where(line => !line.Contains(' '))];
        Assert.NotEmpty(types);
        Assert.Empty(types.Except(Assembly.Load(package).GetExportedTypes().Select(type => type.FullName)));
    }
}
