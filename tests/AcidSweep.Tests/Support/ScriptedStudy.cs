using System.Globalization;
using System.Text.Json;

namespace AcidSweep.Tests;

/// <summary>A scratch folder with a study whose model is a Python script that notes each call.</summary>
public abstract class ScriptedStudy : Scratch
{
    protected const string RunIt = "run study.json --out out";

    /// <summary>Writes model.py. Its statements see x and the folder HERE, and set y.</summary>
    protected void WriteModel(string statements = "y = x * x", string folder = "")
    {
        Directory.CreateDirectory(PathOf(folder));
        File.WriteAllText(
            PathOf(Path.Combine(folder, "model.py")),
            $$"""
            import json, os, signal, subprocess, sys, time
            HERE = "{{Folder}}/"
            def hold():
                while os.path.exists(HERE + "hold"):
                    time.sleep(0.02)
            for line in sys.stdin:
                x = json.loads(line)["x"]
                open(HERE + "calls", "a").write(f"{x}\n")
                {{statements.ReplaceLineEndings("\n    ")}}
                print(json.dumps({"y": y}), flush=True)
            """
        );
    }

    protected void WriteSweep(string values, string modelKeys = "", string run = "'python3', 'model.py'") =>
        WriteStudy(StudyOf($"{{'type': 'command', 'run': [{run}], 'outputs': ['y'], {modelKeys}}}", $"x={values}"));

    /// <summary>The x of each call so far, in order.</summary>
    protected double[] Calls() =>
        File.Exists(PathOf("calls"))
            ? [.. File.ReadLines(PathOf("calls")).Select(line => double.Parse(line, CultureInfo.InvariantCulture))]
            : [];

    protected void UntilCalls(int count) => Until(() => Calls().Length >= count, () => $"only {Calls().Length} calls");

    protected void Hold() => File.WriteAllText(PathOf("hold"), "");

    protected void Release() => File.Delete(PathOf("hold"));

    protected double[] Column(string name) => [.. Rows("out").Select(row => row[name])];

    protected JsonElement Record() => JsonElement.Parse(File.ReadAllText(PathOf("out/run.json")));

    /// <summary>The causes of the log's events of one kind.</summary>
    protected string[] Logged(string kind) =>
        [
            .. from line in File.ReadLines(PathOf("out/log.jsonl"))
            let entry = JsonElement.Parse(line)
            where entry.GetProperty("event").GetString() == kind
            select $"{entry.GetProperty("time")} {entry.GetProperty("node")}: {entry.GetProperty("cause")}",
        ];
}
