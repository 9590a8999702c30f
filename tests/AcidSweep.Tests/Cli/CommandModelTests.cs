using System.Globalization;

namespace AcidSweep.Tests;

public class CommandModelTests : Scratch
{
    private const string Faulty = """
        import json, os, subprocess, sys, time
        for line in sys.stdin:
            x = json.loads(line)["x"]
            open("calls", "a").write(f"{x}\n")
            fault = 0 if os.path.exists("fixed") else x
            print(f"working on {x}", file=sys.stderr, flush=True)
            if fault == 1:
                raise ValueError("no good")
            if fault in (3, 13):
                helper = subprocess.Popen(["sleep", "600"])
                open("pids", "a").write(f"{os.getpid()}\n{helper.pid}\n")
                time.sleep(600) if fault == 3 else os._exit(7)
            if fault == 5:
                print("rubbish", flush=True)
            if fault == 9:
                sys.stderr.write("noise " * 2_000_000)
            answer = json.dumps({"x": x + (fault == 12), "y": float("nan") if fault == 7 else x * x}) + "\n"
            print(answer * (2 if fault == 11 else 1), end="", flush=True)
        """;

    [Fact]
    public void Faults_cost_only_their_rows_and_a_retry_mends_just_those()
    {
        Prepare(Faulty, "{'from':0,'to':14,'step':1}", 3);
        Start("run study.json --out out --workers 2").Exits(1);
        var failed = Rows("out").Where(row => row.Status != "ok").ToDictionary(row => row["x"]);
        Assert.Equal([1, 3, 5, 7, 11, 12, 13], failed.Keys);
        Assert.Equal("timeout", failed[3].Status);
        Assert.All(
            [
                (1, "ValueError: no good"),
                (3, "working on 3"),
                (5, "rubbish"),
                (7, "NaN"),
                (11, "more than one line"),
                (12, "another point"),
                (13, "exit code 7"),
            ],
            fault => Assert.Contains(fault.Item2, failed[fault.Item1].Message)
        );
        AssertNoneAlive();
        File.Move(PathOf("calls"), PathOf("fixed"));
        Start("run study.json --out out --retry-failed").Exits(0);
        Assert.Equal([1, 3, 5, 7, 11, 12, 13], Numbers("calls").Order());
        Assert.Equal([15L, 15L], Query("SELECT count(*), count(DISTINCT index) FILTER (y = x * x) FROM {out/results}"));
    }

    [Theory]
    [InlineData("INT", 130)]
    [InlineData("KILL", 137)]
    public void No_child_outlives_the_run(string signal, int code)
    {
        Prepare(Faulty, "3", 600);
        var run = Start("run study.json --out out");
        Until(() => File.Exists(PathOf("pids")) && Numbers("pids").Length == 2, () => run.Errors);
        run.Signal(signal).Exits(code);
        AssertNoneAlive();
        Assert.Equal(0, Stored("out"));
    }

    [Theory]
    [InlineData("no-such-program", "no executable 'no-such-program'")]
    [InlineData("python3", "No module named 'nothing'")]
    public void A_program_that_cannot_start_stops_the_run(string program, string cause)
    {
        Prepare("import nothing", "{'from':1,'to':1e6,'step':1}", 60, program);
        Start("run study.json --out out").Exits(2).Says(cause);
        Assert.False(Directory.Exists(PathOf("out")));
    }

    [Fact]
    public void A_program_that_does_not_flush_is_told_so()
    {
        Prepare("import sys\nfor line in sys.stdin: print('{\"y\": 1}')", "1", 3);
        Start("run study.json --out out", ("PYTHONUNBUFFERED", "")).Exits(1).Says("seems not to flush");
    }

    [Theory]
    [InlineData("")]
    [InlineData(", 'd_x': 2 * (x - 0.25)")]
    public void A_program_is_optimized_with_its_own_gradient_or_by_differences(string gradient)
    {
        File.WriteAllText(
            PathOf("f.py"),
            $$"""
            import json, sys
            for line in sys.stdin:
                x = json.loads(line)["x"]
                open("calls", "a").write(f"{x * 1e9:.0f}\n")
                print(json.dumps({"y": (x - 0.25) ** 2{{gradient}}}), flush=True)
            """
        );
        WriteStudy(
            "{'kind': 'optimize', 'model': {'type': 'command', 'run': ['python3', 'f.py'], 'outputs': ['y']}, 'minimize': 'y', 'over': {'x': {'min': 0, 'max': 1, 'start': 1}}}"
        );
        Start("run study.json --out out").Exits(0);
        Near(0.25, Rows("out").Single()["x"], 1e-7);
        Assert.All(Numbers("calls"), x => Assert.InRange(x, 0, 1_000_000_000));
        Assert.Equal(gradient.Length == 0, Numbers("calls").Any(x => x is > 999_900_000 and < 1_000_000_000));
    }

    private void Prepare(string script, string values, int timeout, string program = "python3")
    {
        File.WriteAllText(PathOf("f.py"), script);
        WriteStudy(
            StudyOf(
                $"{{'type': 'command', 'run': ['{program}', 'f.py'], 'outputs': ['y'], 'timeout': {timeout}}}",
                $"x={values}"
            )
        );
    }

    private int[] Numbers(string file) =>
        [.. File.ReadLines(PathOf(file)).Select(line => int.Parse(line, CultureInfo.InvariantCulture))];

    /// <summary>A process that has ended may stay listed, without a command line, until it is reaped.</summary>
    private void AssertNoneAlive() =>
        Until(
            () =>
                Numbers("pids")
                    .All(pid =>
                        Record.Exception(() => Assert.NotEmpty(File.ReadAllText($"/proc/{pid}/cmdline"))) is not null
                    ),
            () => "a child is still running"
        );
}
