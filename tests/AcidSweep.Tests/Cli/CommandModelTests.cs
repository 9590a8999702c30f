using System.Globalization;

namespace AcidSweep.Tests;

public class CommandModelTests : Scratch
{
    /// <summary>Squares x, but goes wrong in another way at each of several x until there is a file "fixed".</summary>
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
        var causes = new Dictionary<int, string>
        {
            [1] = "ValueError: no good",
            [5] = "rubbish",
            [7] = "NaN",
            [11] = "more than one line",
            [12] = "another point",
            [13] = "exit code 7",
        };
        Prepare(Faulty, "[0,1,2,4,5,6,7,8,9,10,11,12,13,14]", timeout: 600);
        Start("run study.json --out out --workers 2").Exits(1);
        var failed = Rows("out").Where(row => row.Status != "ok").ToDictionary(row => (int)row["x"]);
        Assert.Equal(causes.Keys.Order(), failed.Keys.Order());
        Assert.All(causes, cause => Assert.Contains(cause.Value, failed[cause.Key].Message));
        AssertNoneAlive();

        // This both mends the program and empties its list of calls.
        File.Move(PathOf("calls"), PathOf("fixed"));
        Start("run study.json --out out --retry-failed").Exits(0);
        Assert.Equal(causes.Keys.Order(), Numbers("calls").Order());
        Assert.Equal([14L, 14L], Query("SELECT count(*), count(DISTINCT index) FILTER (y = x * x) FROM {out/results}"));
    }

    [Fact]
    public void A_program_that_hangs_is_killed_and_a_retry_mends_its_row()
    {
        // A shell starts at once even on a busy machine, so only the hang comes near the time limit.
        const string HangsAtOne = """
            while read -r request; do
              if [ "$request" = '{"x":1}' ] && [ ! -e pids ]; then
                sleep 600 &
                printf '%s\n' $$ $! > pids
                echo 'working on 1' >&2
                wait
              fi
              echo '{"y": 0}'
            done
            """;
        Prepare(HangsAtOne, "[0,1,2]", timeout: 3, program: "sh");
        Start("run study.json --out out --workers 1").Exits(1);
        Row[] rows = [.. Rows("out").OrderBy(row => row["x"])];
        Assert.Equal(["ok", "timeout", "ok"], rows.Select(row => row.Status));
        Assert.Contains("working on 1", rows[1].Message);
        AssertNoneAlive();

        Start("run study.json --out out --retry-failed").Exits(0);
        Assert.Equal(["ok", "ok", "ok"], Rows("out").Select(row => row.Status));
    }

    [Theory]
    [InlineData("INT", 130)]
    [InlineData("KILL", 137)]
    public void No_child_outlives_the_run(string signal, int code)
    {
        Prepare(Faulty, "3", timeout: 600);
        var run = Start("run study.json --out out");
        Until(() => File.Exists(PathOf("pids")) && Numbers("pids").Length == 2, () => run.Errors);
        run.Signal(signal).Exits(code);
        AssertNoneAlive();
        Assert.Equal(0, Stored("out"));
    }

    [Theory]
    [InlineData("timeout 600", "", 0)]
    [InlineData("setsid", "", 0)]
    [InlineData("env -i /usr/bin/timeout 600", "KILL", 137)]
    [InlineData("setsid", "KILL", 137)]
    public void Nor_does_an_orphan_that_has_left_the_programs_group(string launcher, string signal, int code)
    {
        string script = $$"""
            read -r request
            ({{launcher}} /bin/sh -c 'echo $$ > pid; /bin/mv pid pids; exec /bin/sleep 600' > /dev/null 2>&1 &)
            while [ ! -e pids ] || [ -n "{{signal}}" ]; do sleep 0.05; done
            echo '{"y": 0}'
            """;
        Prepare(script, "1", timeout: 600, program: "sh");
        var run = Start("run study.json --out out");
        Until(() => File.Exists(PathOf("pids")), () => run.Errors);
        (signal.Length == 0 ? run : run.Signal(signal)).Exits(code);
        AssertNoneAlive();
    }

    [Theory]
    [InlineData("[1e-9,2e-9,3e-9,4e-9]", "x")]
    [InlineData("[1e-9,1.4e-9,1.7e-9,2e-9]", "x")]
    [InlineData("[1000,1000.01,1000.02,1000.03]", "x")]
    [InlineData("[1.2345e-9,2.3456e-9,3.4567e-9]", "float(f'{x:.3g}')")]
    public void An_answer_that_has_slipped_by_a_line_is_not_taken(string values, string echo)
    {
        // From its second point on, it answers the one before.
        string script = $$"""
            import json, sys
            before = None
            for line in sys.stdin:
                now = json.loads(line)["x"]
                x, before = before or now, now
                print(json.dumps({"x": {{echo}}, "y": x}), flush=True)
            """;
        Prepare(script, values, timeout: 60);
        Start("run study.json --out out --workers 1").Exits(0);
        Assert.All(Rows("out"), row => Assert.Equal(row["x"], row["y"]));
    }

    [Theory]
    [InlineData("1.23456789e-7", "1.235e-07", true)]
    [InlineData("0.00012345", "0.0001", true)]
    [InlineData("1234567", "1234600.0", true)]
    [InlineData("0.1", "0.10000000149011612", true)]
    [InlineData("0.66666666", "0.666666", true)]
    [InlineData("1e-6", "2e-06", false)]
    [InlineData("1e-6", "1.01e-06", false)]
    [InlineData("1000.01", "1000.02", false)]
    [InlineData("1.4", "1", false)]
    [InlineData("1e-5", "0.0", false)]
    public void An_echo_is_held_to_the_digits_that_it_shows(string sent, string echo, bool isRight)
    {
        Prepare(
            $"while read -r request; do echo '{{\"x\": {echo}, \"y\": 0}}'; done",
            sent,
            timeout: 60,
            program: "sh"
        );
        var row = Solve(StudyLoader.BuiltIn.Load(PathOf("study.json"))).Single();
        Assert.Equal(isRight ? "ok" : "failed", row.Status);
    }

    [Theory]
    [InlineData("no-such-program", "no executable 'no-such-program'")]
    [InlineData("python3", "No module named 'nothing'")]
    public void A_program_that_cannot_start_stops_the_run(string program, string cause)
    {
        Prepare("import nothing", "{'from':1,'to':1e6,'step':1}", timeout: 60, program);
        Start("run study.json --out out").Exits(2).Says(cause);
        Assert.False(Directory.Exists(PathOf("out")));
    }

    [Fact]
    public void A_program_that_does_not_flush_is_told_so()
    {
        Prepare("import sys\nfor line in sys.stdin: print('{\"y\": 1}')", "1", timeout: 3);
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
            """
            {
              'kind': 'optimize', 'minimize': 'y', 'over': {'x': {'min': 0, 'max': 1, 'start': 1}},
              'model': {'type': 'command', 'run': ['python3', 'f.py'], 'outputs': ['y']}
            }
            """
        );
        Start("run study.json --out out").Exits(0);
        Near(0.25, Rows("out").Single()["x"], 1e-7);

        double[] calls = [.. Numbers("calls").Select(billionths => billionths / 1e9)];
        Assert.Contains(1, calls);
        Assert.All(calls, x => Assert.InRange(x, 0, 1));
        bool tookDifferenceAtStart = calls.Any(x => x is > 0.9999 and < 1);
        Assert.Equal(gradient.Length == 0, tookDifferenceAtStart);
    }

    /// <summary>A process that has ended may stay listed, without a command line, until it is reaped.</summary>
    private static bool IsAlive(int pid)
    {
        try
        {
            return File.ReadAllText($"/proc/{pid}/cmdline").Length > 0;
        }
        catch (IOException)
        {
            return false;
        }
    }

    private void Prepare(string script, string values, int timeout, string program = "python3")
    {
        File.WriteAllText(PathOf("script"), script);
        string model = $"{{'type': 'command', 'run': ['{program}', 'script'], 'outputs': ['y'], 'timeout': {timeout}}}";
        WriteStudy(StudyOf(model, $"x={values}"));
    }

    private int[] Numbers(string file) =>
        [.. File.ReadLines(PathOf(file)).Select(line => int.Parse(line, CultureInfo.InvariantCulture))];

    private void AssertNoneAlive()
    {
        int[] pids = Numbers("pids");
        Assert.NotEmpty(pids);
        Assert.True(IsAlive(Environment.ProcessId), "processes cannot be seen here, so none would seem to be alive");
        Until(() => !pids.Any(IsAlive), () => "a child is still running");
    }
}
