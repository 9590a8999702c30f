using AcidSweep.Reports;
using AcidSweep.Storage;

namespace AcidSweep.Tests;

/// <summary>A parameter may be called what a kind calls its own columns, and it changes nothing but names.</summary>
public class NameTests : Scratch
{
    private const string Neutral = "neutral";

    /// <summary>A small study of each kind, in which NAME is a parameter with two values.</summary>
    private static readonly Dictionary<string, string> Studies = new()
    {
        ["sweep"] = """
            {'models': {'a': 'telegraph', 'b': 'donsoff'}, 'parameters': {'NAME': [1, 2], 'k_on': 'NAME', 'k_off': 1},
             'derivatives': {'wrt': 'k_off'}}
            """,
        ["optimize"] = """
            {'kind': 'optimize', 'model': 'telegraph', 'maximize': '2 * information_rate',
             'parameters': {'NAME': {'from': 0.1, 'to': 0.9, 'count': 9}, 'r': {'from': 0.1, 'to': 0.9, 'count': 9}},
             'over': {'k_on': {'max': 'NAME'}, 'k_off': {'max': 'r'}}, 'subject_to': 'k_on <= 2'}
            """,
        ["optimize over it"] = """
            {'kind': 'optimize', 'minimize': 'f + 1', 'parameters': {'c': [1, 2]}, 'over': {'NAME': {}, 'y': {}},
             'models': {'a': {'type': 'formula', 'outputs': {'f': '(NAME - c)^2 + (y - 1)^2'}},
                        'b': {'type': 'formula', 'outputs': {'f': '(NAME + c)^2 + y^2'}}}}
            """,
        ["nullcline"] = """
            {'kind': 'nullcline', 'model': {'type': 'formula', 'outputs': {'f': 'NAME - y^2'}}, 'mark': 'y - 0.5',
             'plane': {'NAME': {'min': 0, 'max': 1}, 'y': {'min': 0.1, 'max': 1}}, 'scan': 4}
            """,
        ["distribution"] = """
            {'kind': 'distribution', 'model': 'hawkes', 'at': [1.5, 2.5, 3],
             'parameters': {'NAME': [1, 2], 'base': 'NAME', 'jump': 0.5, 'decay': 1}}
            """,
        ["simulate"] = """
            {'kind': 'simulate', 'model': 'telegraph', 'parameters': {'NAME': [1, 2], 'k_on': 'NAME', 'k_off': 1},
             'duration': 20, 'paths': 2, 'at': [1, 2]}
            """,
        ["filter"] = """
            {'kind': 'filter', 'model': 'donsoff', 'parameters': {'NAME': [1, 2], 'k_on': 'NAME', 'k_off': 1},
             'events': 'times.txt', 'at': [1, 2]}
            """,
    };

    public static TheoryData<string> Kinds => [.. Studies.Keys];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_parameter_may_have_the_name_of_any_column_that_the_kind_makes(string kind)
    {
        var plain = Plan(kind, Neutral);
        var own = plain
            .Shape.Tables.SelectMany(table => table.Columns)
            .Where(IsMadeByKind)
            .Select(column => column.Name);
        string[] names = [.. own.Concat(["region", "model", "marked", "a_k_on", "d_x", "Step"]).Distinct()];
        Assert.True(names.Length > 6);
        string[] figures = FiguresOf(plain);
        Assert.NotEmpty(figures);
        foreach (string name in names)
        {
            var job = Plan(kind, name);
            Assert.Equal(CellsOf(plain), CellsOf(job));
            var renamed = figures.Select(figure => figure.Replace(Neutral, name));
            Assert.Equal(renamed, FiguresOf(job).Select(figure => figure.Replace($"{job.Shape.Kind}_", "")));

            // The name means the user's parameter wherever that has a column.
            foreach (
                var (before, after) in plain
                    .Shape.Tables.Zip(job.Shape.Tables)
                    .Where(pair => pair.First.Find(Neutral) >= 0)
            )
            {
                Assert.Equal(before.Find(Neutral), after.Find(name));
            }
        }
    }

    [Fact]
    public void A_column_that_gives_way_is_announced_and_reaches_DuckDB_and_the_report()
    {
        WriteStudy(Studies["optimize"].Replace("NAME", "region"));
        Start("run study.json --out out").Exits(0).Says("the name 'region' is taken").Says("'optimize_region'");
        Assert.Equal(
            [0.1, "A", "C"],
            Query("SELECT min(region), min(optimize_region), max(optimize_region) FROM {out/results}")
        );
        Start("report out").Exits(0);
        Assert.True(File.Exists(PathOf("out/figures/01-regions.svg")));
    }

    [Fact]
    public void An_output_may_have_the_name_of_a_kinds_column()
    {
        var row = Eval(
            "{'type': 'formula', 'outputs': {'residual': '(x - 2)^2 + 3'}}",
            "",
            "'kind': 'optimize', 'minimize': 'residual', 'over': {'x': {}}"
        );
        Near(3, row.Ok()["residual"], 1e-12);
        Near(0, row["optimize_residual"], 1e-7);
    }

    [Theory]
    [InlineData("index")]
    [InlineData("Status")]
    [InlineData("error_estimate")]
    [InlineData("method")]
    [InlineData("message")]
    [InlineData("K_ON")]
    [InlineData("information_rate")]
    public void A_name_that_is_reserved_or_is_the_models_is_refused(string name) =>
        Assert.Contains("two columns named", Refusal(StudyOf("telegraph", $"k_on=1 {name}=1 k_off='{name}'")));

    [Theory]
    [InlineData("'A': {'type': 'formula', 'outputs': {'y': 1}}, 'a': {'type': 'formula', 'outputs': {'y': 2}}")]
    [InlineData("'a': {'type': 'formula', 'outputs': {'b_y': 1}}, 'a_b': {'type': 'formula', 'outputs': {'y': 2}}")]
    [InlineData("'a': {'type': 'formula', 'outputs': {'status': 1}}")]
    public void Labelled_names_that_clash_with_each_other_are_refused(string models) =>
        Assert.Contains("two columns named", Refusal($"{{'models': {{{models}}}}}"));

    [Fact]
    public void One_models_output_may_be_anothers_parameter_and_the_objective_of_both()
    {
        var row = Solve(
                """
                {'kind': 'optimize', 'minimize': 'y', 'parameters': {'y': 2}, 'over': {'x': {'min': -1, 'max': 2}},
                 'models': {'a': {'type': 'formula', 'outputs': {'y': '(x - 1)^2'}},
                            'b': {'type': 'formula', 'outputs': {'z': 'x * y'}}}}
                """
            )
            .Single();
        Near(-2, row.Ok()["difference"], 1e-12);
    }

    private static bool IsMadeByKind(Column column) =>
        column.Model is not null || column.Role is ColumnRole.Detail or ColumnRole.Result or ColumnRole.Derivative;

    private static Job Plan(string kind, string name) =>
        Parse(Studies[kind].Replace("NAME", name), TextFile("times.txt", "0\n0.5\n3\n"));

    /// <summary>Every number of every table, by position.</summary>
    private static double[] CellsOf(Job job) =>
        [
            .. Enumerable
                .Range(0, job.Shape.Tables.Count)
                .SelectMany(table => Solve(job, table))
                .SelectMany(row => row.Cells.Values.OfType<double>()),
        ];

    /// <summary>The names of the figures that have something to show. They are laid out, but not rendered.</summary>
    private string[] FiguresOf(Job job)
    {
        string folder = PathOf(Guid.NewGuid().ToString());
        SolveInto(job, folder);
        var view = new RunView(new StoredRun(folder));
        var plan = BuiltIns.Catalog.ReportOf(view.Shape);
        var survey = new Lazy<Survey>(() => new(view, plan));
        Assert.Equal(plan.Excerpt is null, Excerpt.Render(plan.Excerpt, view, survey).Length == 0);
        return [.. Report.Draw(plan, view, survey).Select(figure => figure.Name)];
    }
}
