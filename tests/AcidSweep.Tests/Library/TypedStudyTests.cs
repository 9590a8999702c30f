using System.Text.Json;
using AcidSweep.Counting;

namespace AcidSweep.Tests;

/// <summary>A study that a program builds is the same study as its file, here and on a worker.</summary>
public class TypedStudyTests : Scratch
{
    private static readonly double[] Times = [0, 0.1 + 0.2, 1.234, 1.234, 4e3];
    private static readonly string TimesText = "0\n0.30000000000000004\n1.234\n1.234\n4000\n";

    private static readonly Dictionary<string, (Study Typed, string Json)> Twins = new()
    {
        ["sweep"] = (
            new SweepStudy
            {
                Model = "telegraph",
                Parameters =
                {
                    ["k_on"] = Values.Range(0.01, 1, count: 3, AxisScale.Log),
                    ["ratio"] = Values.List(1, 2),
                    ["k_off"] = "ratio * k_on",
                    ["dark"] = Values.Steps(0.1, 0.3, step: 0.1),
                    ["gain"] = 2,
                },
                Outputs = ["mean_phi", "log_likelihood"],
                Derivatives = new()
                {
                    Wrt = ["k_on", "dark"],
                    Order = 2,
                    Of = "log_likelihood",
                },
                Tolerance = 1e-7,
                Settings = new CountingSettings { Events = new(Times) },
            },
            """
            {'model': 'telegraph', 'outputs': ['mean_phi', 'log_likelihood'], 'tolerance': 1e-7, 'events': 'times',
             'parameters': {'k_on': {'from': 0.01, 'to': 1, 'count': 3, 'scale': 'log'}, 'ratio': [1, 2],
                            'k_off': 'ratio * k_on', 'dark': {'from': 0.1, 'to': 0.3, 'step': 0.1}, 'gain': 2},
             'derivatives': {'wrt': ['k_on', 'dark'], 'order': 2, 'of': 'log_likelihood'}}
            """
        ),
        ["design"] = (
            new SweepStudy
            {
                Model = new FormulaSpec { Outputs = { ["r"] = "x^2 + y", ["one"] = 1 } },
                Design = new SobolDesign { Count = 8 },
                Parameters = { ["x"] = Values.Between(0, 1), ["y"] = Values.Between(1, 10, AxisScale.Log) },
                Seed = long.MaxValue,
            },
            """
            {'model': {'type': 'formula', 'outputs': {'r': 'x^2 + y', 'one': 1}}, 'seed': 9223372036854775807,
             'design': {'type': 'sobol', 'count': 8},
             'parameters': {'x': {'from': 0, 'to': 1}, 'y': {'from': 1, 'to': 10, 'scale': 'log'}}}
            """
        ),
        ["table"] = (
            new SweepStudy
            {
                Model = "telegraph",
                Design = new TableDesign
                {
                    Numbers = { ["k_on"] = [0.5, 1.234], ["k_off"] = [1, 2] },
                    Labels = { ["note"] = ["007", null] },
                },
            },
            "{'model': 'telegraph', 'design': {'type': 'table', 'file': 'points'}}"
        ),
        ["optimize"] = (
            new OptimizeStudy
            {
                Models =
                {
                    ["markov"] = "telegraph",
                    ["phases"] = new CoxianSpec { OffStages = 3, OnStages = 1 },
                },
                Maximize = "information_rate",
                Parameters = { ["limit"] = 0.5 },
                Over =
                {
                    ["k_on"] = new() { Max = "limit", Start = 0.1 },
                    ["k_off"] = new()
                    {
                        Min = 0.01,
                        Max = 1,
                        Scale = AxisScale.Linear,
                    },
                },
                SubjectTo = ["mean_intensity <= 0.3"],
                Starts = 2,
                Algorithm = "gradient",
            },
            """
            {'kind': 'optimize', 'maximize': 'information_rate', 'parameters': {'limit': 0.5}, 'starts': 2,
             'models': {'markov': 'telegraph', 'phases': {'type': 'coxian', 'off_stages': 3, 'on_stages': 1}},
             'over': {'k_on': {'max': 'limit', 'start': 0.1}, 'k_off': {'min': 0.01, 'max': 1, 'scale': 'linear'}},
             'subject_to': ['mean_intensity <= 0.3']}
            """
        ),
        ["nullcline"] = (
            new NullclineStudy
            {
                Model = "telegraph",
                Wrt = ["k_on"],
                Plane =
                {
                    ["k_on"] = new() { Min = 0.1, Max = 1 },
                    ["k_off"] = new() { Min = 0.1, Max = 1 },
                },
                Mark = "k_on - k_off",
                Scan = 8,
            },
            """
            {'kind': 'nullcline', 'model': 'telegraph', 'wrt': ['k_on'], 'mark': 'k_on - k_off', 'scan': 8,
             'plane': {'k_on': {'min': 0.1, 'max': 1}, 'k_off': {'min': 0.1, 'max': 1}}}
            """
        ),
        ["distribution"] = (
            new DistributionStudy
            {
                Model = new LinearFilterSpec { Input = FilterInput.BirthDeath },
                Parameters = { ["mean"] = 2, ["relaxation"] = 1 },
                At = Values.List(2, 3),
                Settings = new CountingSettings { Method = CountingMethod.MonteCarlo, Samples = 2000 },
            },
            """
            {'kind': 'distribution', 'model': {'type': 'linear-filter', 'input': 'birth-death'}, 'at': [2, 3],
             'parameters': {'mean': 2, 'relaxation': 1}, 'method': 'monte-carlo', 'samples': 2000}
            """
        ),
        ["simulate"] = (
            new SimulateStudy
            {
                Model = new MarkovSpec
                {
                    States = { ["quiet"] = 0.1, ["loud"] = "level" },
                    Transitions = [new("quiet", "loud", 1), new("loud", "quiet", "level / 4")],
                },
                Parameters = { ["level"] = 2 },
                Duration = 10,
                Paths = 2,
                Simulation = SimulationMethod.Marginal,
            },
            """
            {'kind': 'simulate', 'parameters': {'level': 2}, 'duration': 10, 'paths': 2, 'simulation': 'marginal',
             'model': {'type': 'markov', 'states': {'quiet': 0.1, 'loud': 'level'},
                       'transitions': [{'from': 'quiet', 'to': 'loud', 'rate': 1},
                                       {'from': 'loud', 'to': 'quiet', 'rate': 'level / 4'}]}}
            """
        ),
        ["filter"] = (
            new FilterStudy
            {
                Model = new GammaFilterSpec(),
                Parameters =
                {
                    ["mean"] = 2,
                    ["variance"] = 1,
                    ["relaxation"] = 1,
                },
                Events = new(Times),
                At = 1,
            },
            """
            {'kind': 'filter', 'model': 'gamma-filter', 'events': 'times', 'at': 1,
             'parameters': {'mean': 2, 'variance': 1, 'relaxation': 1}}
            """
        ),
    };

    private static readonly Dictionary<string, Study> Mistakes = new()
    {
        ["study: the study needs the key 'model'"] = new SweepStudy(),
        ["study.model: unknown model 'telegrpah'; did you mean 'telegraph'?"] = new SweepStudy { Model = "telegrpah" },
        ["study.model: 'formula' needs 'outputs'; give a FormulaSpec"] = new SweepStudy { Model = "formula" },
        ["study.model.on_stages: 'on_stages' must be a whole number from 1 to 100, not 101"] = new SweepStudy
        {
            Model = new CoxianSpec { OnStages = 101 },
        },
        ["study.parameters.k_on: 'k_on' must be a finite number, not NaN"] = WithOnRate(double.NaN),
        ["study.parameters.k_on[1]: 'k_on' must be a finite number"] = WithOnRate(
            Values.List(1, double.PositiveInfinity)
        ),
        ["study.parameters.k_on: 'k_on' is an empty list"] = WithOnRate(Values.List()),
        ["study.parameters.k_on: 'k_on' must not be null"] = WithOnRate(null),
        ["study.parameters.k_on.count: 'count' must be a whole number"] = WithOnRate(Values.Range(1, 2, 0)),
        ["study.parameters.k_on: in 'k_on': unknown parameter 'k_of'"] = WithOnRate("2 * k_of"),
        ["study.outputs: 'outputs' must not be null"] = new SweepStudy { Model = "telegraph", Outputs = null },
        ["study.model: 'transitions' must be given"] = new SweepStudy
        {
            Model = new MarkovSpec { States = { ["only"] = 1 }, Transitions = null },
        },
        ["study: 'over' must be given"] = new OptimizeStudy { Model = "telegraph", Maximize = "information_rate" },
        ["study.duration: 'duration' must be above 0, not 0"] = new SimulateStudy { Model = "telegraph", Duration = 0 },
        ["study.method: the setting 'method' does not apply to the kind 'simulate'"] = new SimulateStudy
        {
            Model = "telegraph",
            Duration = 1,
            Settings = new CountingSettings { Method = CountingMethod.Grid },
        },
        ["the table, column 'k_off': its length is 1"] = new SweepStudy
        {
            Model = "telegraph",
            Design = new TableDesign { Numbers = { ["k_on"] = [1, 2], ["k_off"] = [1] } },
        },
    };

    public static TheoryData<string> TwinNames => [.. Twins.Keys];

    public static TheoryData<string> Messages => [.. Mistakes.Keys];

    [Theory]
    [MemberData(nameof(TwinNames))]
    public void A_typed_study_gives_the_rows_of_its_file_and_so_does_a_worker(string name)
    {
        var (typed, json) = Twins[name];
        var fromFile = Parse(
            json,
            TextFile("times", TimesText),
            TextFile("points", "k_on,k_off,note\n0.5,1,007\n1.234,2,\n")
        );
        var local = StudyLoader.BuiltIn.Prepare(typed);
        var sent = local.Source;
        var remote = StudyLoader.BuiltIn.Parse(sent.Json, sent.Name, sent.Folder, new(sent.Files));

        Assert.All(Solve(local), row => row.Ok());
        Assert.Equal(AllRows(fromFile), AllRows(local));
        Assert.Equal(AllRows(fromFile), AllRows(remote));
        if (sent.Files.Count == 0)
        {
            // So either of the two resumes the other's folder.
            Assert.Equal(fromFile.Source.Fingerprint, sent.Fingerprint);
        }
    }

    [Fact]
    public void The_twins_cover_every_kind() =>
        Assert.Equal(
            BuiltIns.Catalog.Kinds.Select(kind => kind.Kind).Order(),
            Twins.Values.Select(twin => twin.Typed.Kind).Distinct().Order()
        );

    /// <summary>One that was not would be used here, but neither sent to workers nor part of the fingerprint.</summary>
    [Fact]
    public void Every_public_property_of_a_study_is_a_key()
    {
        var catalog = BuiltIns.Catalog;
        object[] parts = [.. catalog.Kinds, .. catalog.Models, .. catalog.Designs, catalog.Settings];
        var properties = parts.SelectMany(part => PropertiesUnder(part.GetType())).Distinct();
        var others = properties.Where(property => !property.IsDefined(typeof(KeyAttribute), inherit: false));

        // The settings' own properties are keys, and a table's columns are sent as its file.
        Assert.Equal(
            ["Flags", "Integers", "Labels", "Numbers", "Settings"],
            others.Select(property => property.Name).Distinct().Order()
        );

        static IEnumerable<System.Reflection.PropertyInfo> PropertiesUnder(Type type)
        {
            var own = type.GetProperties();
            var inner = own.SelectMany(property =>
                property.PropertyType.GenericTypeArguments.Append(property.PropertyType)
            );
            return own.Concat(inner.Where(part => Key.Of(part).Length > 0).SelectMany(PropertiesUnder));
        }
    }

    [Theory]
    [MemberData(nameof(Messages))]
    public async Task A_mistake_is_refused_with_its_path_and_nothing_is_written(string message)
    {
        var error = await Assert.ThrowsAsync<InputException>(() =>
            new Sweeper().RunAsync(Mistakes[message], PathOf("out"))
        );
        Assert.StartsWith(message, error.Message);
        Assert.Empty(Directory.GetFileSystemEntries(Folder));
    }

    [Fact]
    public async Task A_function_is_optimized_and_its_columns_are_read_by_type()
    {
        var study = new OptimizeStudy
        {
            Model = new Model("bowl", ["x", "centre"], ["height"], (x, y) => y[0] = Math.Pow(x[0] - x[1], 2)),
            Minimize = "height",
            Parameters = { ["centre"] = Values.List(0.25, 3, -1) },
            Over =
            {
                ["x"] = new() { Min = 0, Max = "centre + 0.5" },
            },
        };
        var results = await new Sweeper().RunAsync(study, PathOf("out"));

        Assert.Equal([0L, 1, 2], results.Integers("index"));
        Assert.Equal(["ok", "ok", "invalid"], results.Texts("status"));
        Assert.Equal([0.25, 3, double.NaN], results.Numbers("x").Select(x => Math.Round(x, 6)));
        Assert.Equal([1L, 1, 0], results.Integers("local_optima"));
        Assert.Equal(2, results.Integers("step", "steps").Count(step => step == 0));
        Assert.Contains(
            "did you mean 'height'?",
            Assert.Throws<InputException>(() => results.Numbers("hieght")).Message
        );
        Assert.Contains("is read with Texts", Assert.Throws<InputException>(() => results.Numbers("status")).Message);
        Start("report out").Exits(0);
    }

    [Fact]
    public async Task Flags_are_read_and_the_command_line_resumes_the_recorded_study()
    {
        var results = await new Sweeper().RunAsync(Twins["nullcline"].Typed, PathOf("out"));
        int marked = Array.IndexOf(results.Flags("marked"), true);
        Near(0.289928318787, results.Numbers("k_on")[marked], 1e-11);

        var record = JsonElement.Parse(File.ReadAllText(PathOf("out/run.json")));
        File.WriteAllText(PathOf("study.json"), record.GetProperty("study").GetRawText());
        Start("run study.json --out out").Exits(0).Says("nothing was left to do");
    }

    [Fact]
    public async Task Other_data_under_the_same_keys_is_another_run()
    {
        await new Sweeper().RunAsync(Filter(0, 1), PathOf("out"));
        await new Sweeper().RunAsync(Filter(0, 1), PathOf("out"));
        var error = await Assert.ThrowsAsync<InputException>(() => new Sweeper().RunAsync(Filter(0, 2), PathOf("out")));
        Assert.Contains("has changed", error.Message);

        static FilterStudy Filter(params double[] times) =>
            new()
            {
                Model = "telegraph",
                Parameters = { ["k_on"] = 1, ["k_off"] = 1 },
                Events = new(times),
            };
    }

    [Fact]
    public async Task A_function_cannot_pass_for_a_built_in_model()
    {
        var study = new SweepStudy { Model = new Model("telegraph", [], ["y"], (_, y) => y[0] = 1) };
        await Assert.ThrowsAsync<ArgumentException>(() => new Sweeper().RunAsync(study, PathOf("out")));
    }

    [Fact]
    public void A_recording_must_be_finite_and_in_order()
    {
        Assert.Contains("times[2]", Assert.Throws<InputException>(() => new Recording(1, 2, 1.5)).Message);
        Assert.Contains("times[0]", Assert.Throws<InputException>(() => new Recording(double.NaN)).Message);
        Assert.Throws<InputException>(() => new Recording());
    }

    private static SweepStudy WithOnRate(Values values) =>
        new() { Model = "telegraph", Parameters = { ["k_on"] = values, ["k_off"] = 1 } };

    private static string[] AllRows(Job job)
    {
        var rows = Enumerable.Range(0, job.Shape.Tables.Count).SelectMany(table => Solve(job, table));
        string[] printed = [.. rows.Select(row => row.ToString())];
        Assert.NotEmpty(printed);
        return printed;
    }
}
