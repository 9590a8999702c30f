using System.Globalization;
using System.Text;
using AcidSweep.Storage;
using CsCheck;

namespace AcidSweep.Tests;

/// <summary>A row of results or of a reference file.</summary>
internal sealed class Row(IReadOnlyDictionary<string, object> cells)
{
    public IReadOnlyDictionary<string, object> Cells => cells;

    public string Status => Text("status");

    public string Message => Text("message");

    public double Rate => this["information_rate"];

    public double Error => this["error_estimate"];

    public double this[string column] =>
        cells[column] is null ? double.NaN : Convert.ToDouble(cells[column], CultureInfo.InvariantCulture);

    public string Text(string column) => (string)cells[column];

    public Row Ok()
    {
        Assert.True(Status == "ok", ToString());
        return this;
    }

    public override string ToString() => string.Join(", ", cells.Select(cell => $"{cell.Key}={cell.Value}"));
}

internal static class Checks
{
    public static string Repository { get; } = FindRepository();

    public static string DataPath(string name) => Path.Combine(Repository, "tests", "AcidSweep.Tests", "Data", name);

    public static string Example(string name) => Path.Combine(Repository, "examples", name);

    public static Row[] Reference(string name)
    {
        string[][] lines = [.. File.ReadLines(DataPath(name)).Select(line => line.Split(','))];
        return [.. lines.Skip(1).Select(line => new Row(lines[0].Zip(line.Cast<object>()).ToDictionary()))];
    }

    /// <summary>Reads a study written with single quotes, whose data files are given by name.</summary>
    public static Job Parse(string json, params (string Name, byte[] Bytes)[] files) =>
        StudyLoader.BuiltIn.Parse(json.Replace('\'', '"'), "study.json", Repository, files.ToDictionary());

    public static (string, byte[]) TextFile(string name, string text) => (name, Encoding.UTF8.GetBytes(text));

    /// <summary>Solves a study without actors or files.</summary>
    public static Row[] Solve(Job study, int table = 0)
    {
        using var solver = study.CreateSolver();
        List<Row> rows = [];
        for (long next = 0; next < study.Shape.Points; )
        {
            using var batch = solver.Solve(new(next, study.Shape.Points), TimeSpan.MaxValue, default);
            rows.AddRange(
                Enumerable
                    .Range(0, batch.Tables[table].Count)
                    .Select(row => new Row(Results.Row(batch.Tables[table], row)))
            );
            next = batch.Range.End;
        }

        return [.. rows];
    }

    /// <summary>Solves a small study into a result folder, without actors.</summary>
    public static void SolveInto(Job study, string path)
    {
        using var folder = RunFolder.Open(path, study, options: default, TimeProvider.System);
        using var writer = new ResultWriter(folder);
        using var solver = study.CreateSolver();
        for (long next = 0; next < study.Shape.Points; )
        {
            var batch = solver.Solve(new(next, study.Shape.Points), TimeSpan.MaxValue, default);
            next = batch.Range.End;
            writer.Add(batch);
        }

        writer.Commit(folder.Session, isLast: true);
    }

    public static Row[] Solve(string json, params (string, byte[])[] files) => Solve(Parse(json, files));

    public static Job LoadExample(string name, params string[] overrides) =>
        StudyLoader.BuiltIn.Load(Example(name), overrides);

    /// <summary>A study of one point, from parameters such as "k_on=1 k_off=2" and any further keys.</summary>
    public static string StudyOf(string model, string parameters, string more = "")
    {
        string quoted = model[0] == '{' ? model : $"'{model}'";
        var pairs = parameters.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        string members = string.Join(',', pairs.Select(pair => "'" + pair.Replace("=", "':")));
        return $"{{'model': {quoted}, 'parameters': {{{members}}}, {more}}}";
    }

    public static Row Eval(string model, string parameters, string more = "") =>
        Solve(StudyOf(model, parameters, more)).Single();

    public static string Refusal(string json, params (string, byte[])[] files) =>
        Assert.Throws<InputException>(() => Parse(json, files)).Message;

    public static void Near(double expected, double actual, double tolerance, object context = null) =>
        Assert.True(
            Math.Abs(expected - actual) <= tolerance,
            $"expected {expected}, got {actual}, allowed {tolerance:g3}. {context}"
        );

    public static void Relative(double expected, double actual, double tolerance, object context = null) =>
        Near(expected, actual, tolerance * Math.Abs(expected), context);

    public static Gen<double> Decades(double from, double to) =>
        Gen.Int[0, 1_000_000].Select(i => Math.Pow(10, from + ((to - from) * i / 1e6)));

    /// <summary>Checks a property on the same cases at every run.</summary>
    public static void ForAll<T>(Gen<T> generator, int cases, Action<T> property)
    {
        var random = new PCG(1, 20_240_229);
        for (int i = 0; i < cases; i++)
        {
            property(generator.Generate(random, null, out _));
        }
    }

    private static string FindRepository()
    {
        string folder = AppContext.BaseDirectory;
        while (!File.Exists(Path.Combine(folder, "AcidSweep.sln")))
        {
            folder = Path.GetDirectoryName(folder);
        }

        return folder;
    }
}
