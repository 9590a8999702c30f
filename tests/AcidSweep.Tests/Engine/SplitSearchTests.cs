using AcidSweep.Storage;

namespace AcidSweep.Tests;

/// <summary>Searches of a program through the real command: split, stored, killed and continued.</summary>
public class SplitSearchTests : Scratch
{
    private const string Four =
        "'x0': {'min': -3, 'max': 3}, 'x1': {'min': -3, 'max': 3}, "
        + "'x2': {'min': -3, 'max': 3}, 'x3': {'min': -3, 'max': 3}";
    private const string Mixed =
        "'x0': {'min': -3, 'max': 3}, 'x1': {'min': -3, 'max': 3, 'type': 'integer'}, 'way': {'choices': ['a', 'b']}";

    /// <summary>It logs each call as it begins. While the file "limit" is there, calls beyond so many wait.</summary>
    private const string Program = """
        import fcntl, json, os, pathlib, sys, time
        calls, limit, mended = (pathlib.Path(os.environ["LOG"], name) for name in ("calls", "limit", "mended"))
        def most():
            try:
                return int(limit.read_text())
            except (OSError, ValueError):
                return float("inf")
        for line in sys.stdin:
            with calls.open("a") as log:
                fcntl.lockf(log, fcntl.LOCK_EX)
                number = os.path.getsize(calls) // 200 + 1
                log.write(line.strip().ljust(199) + "\n")
            while number > most():
                time.sleep(0.02)
            p = json.loads(line)
            gaps = {name: p[name] - p["shift"] for name in p if name.startswith("x")}
            answer = {"f": sum(gap**2 + gap**4 for gap in gaps.values()) + (p.get("way") == "a")}
            if "SLOPES" in os.environ:
                answer.update({"d_" + name: 2 * gap + 4 * gap**3 for name, gap in gaps.items()})
            if p["x0"] < -2 and not mended.exists():
                answer = {"error": "diverged"}
            print(json.dumps(answer), flush=True)
        """;

    public SplitSearchTests() => File.WriteAllText(PathOf("model.py"), Program);

    private string[] Calls => File.Exists(PathOf("calls")) ? File.ReadAllLines(PathOf("calls")) : [];

    [Theory]
    [InlineData("'starts': 3", Four)]
    [InlineData("'algorithm': 'derivative-free', 'starts': 2", Four)]
    [InlineData("'max_evaluations': 150", Mixed)]
    public void Any_workers_give_the_same_tables_and_every_call_is_in_them(string keys, string over)
    {
        Write(keys, over, shifts: "[1, 2, -1, 0, 1]");
        Run("one --workers 1").Exits(0);
        Assert.Equal([(long)Calls.Length], Query("SELECT sum(evaluations)::BIGINT FROM {one/results}"));
        Assert.Equal([(long)Calls.Length], Query("SELECT count(DISTINCT (index, evaluation)) FROM {one/evaluations}"));
        Assert.All(Rows("one"), row => Near(0, row["f"], 1e-3, row));

        Run("many --workers 5").Exits(0);
        string address = FreeAddress();
        var worker = Worker(address);
        Run($"remote --workers 0 --listen {address}").Exits(0);
        worker.Signal("TERM").Exits(130);
        AssertSameTables("one", "many");
        AssertSameTables("one", "remote");
    }

    [Theory]
    [InlineData("'algorithm': 'global'", 0, 8)]
    [InlineData("'algorithm': 'global', 'batch': 3", 0, 3)]
    [InlineData("'algorithm': 'derivative-free'", 0, 8)]
    [InlineData("'starts': 5", 0, 5)]
    [InlineData("'algorithm': 'gradient'", 1, 8)]
    public void The_calls_of_a_round_are_under_way_together(string keys, int answered, int together)
    {
        Write(keys, Four);
        LetThrough(answered);
        var run = Run("out --workers 8");
        UntilCalls(answered + together);
        run.Signal("INT").Exits(130);
        Assert.Equal(answered + together, Calls.Length);
    }

    [Fact]
    public void Searches_of_different_points_overlap()
    {
        Write("'batch': 1", Four, shifts: "[1, 2, -1]");
        LetThrough(0);
        Run("out --workers 3");
        UntilCalls(3);
        Assert.Equal(3, Calls.Distinct().Count());
    }

    [Theory]
    [InlineData("'starts': 2", Four, 40, false)]
    [InlineData("'starts': 2", Four, 9, true)]
    [InlineData("'max_evaluations': 100", Mixed, 40, false)]
    public void A_killed_search_repeats_only_the_calls_that_were_under_way(
        string keys,
        string over,
        int answered,
        bool slopes
    )
    {
        (string, string)[] environment = slopes ? [("SLOPES", "1")] : [];
        Write(keys, over);
        Run("whole", environment).Exits(0);
        int needed = TakeCalls();

        RunAndKill("out", answered, environment: environment);
        Assert.Contains("best so far: f = ", Start("status out").Exits(0).Output);
        Run("out --workers 2", environment).Exits(0).Says($"{answered} evaluations of unfinished searches");
        Assert.Equal(needed - answered, Calls.Length);
        AssertSameTables("whole", "out");
    }

    [Fact]
    public void A_worker_brings_back_the_calls_that_it_made_while_its_coordinator_was_dead()
    {
        Write("'max_evaluations': 48", Mixed);
        string address = FreeAddress();
        Worker(address);
        LetThrough(20);
        var first = Run($"out --workers 0 --listen {address}");
        UntilSafe(20);
        UntilCalls(23);
        first.Signal("KILL").Exits(137);

        var second = Run($"out --workers 0 --listen {address}").Says("joined");
        File.Delete(PathOf("limit"));
        second.Exits(0);
        Assert.Equal(48, Calls.Length);
        Assert.Equal([48L, 48L], Query("SELECT count(*), count(DISTINCT evaluation) FROM {out/evaluations}"));
    }

    [Theory]
    [InlineData("gradient", 1)]
    [InlineData("derivative-free", 1)]
    [InlineData("global", 0)]
    public void A_larger_budget_continues_and_a_smaller_one_is_refused(string algorithm, int exitCode)
    {
        Write($"'algorithm': '{algorithm}', 'max_evaluations': 45", Four, shifts: "[1, 2]");
        Run("whole").Exits(exitCode);
        TakeCalls();

        Run("out --set max_evaluations=21").Exits(exitCode);
        Assert.Equal(42, Calls.Length);
        Run("out").Exits(exitCode);
        Assert.Equal(90, Calls.Length);
        AssertSameTables("whole", "out");
        Run("out --set max_evaluations=44").Exits(2).Says("it can only rise");
    }

    [Fact]
    public void An_extension_moves_the_evaluations_of_finished_and_unfinished_searches()
    {
        Write("'max_evaluations': 32", Mixed, shifts: "[0, 1, 2]");
        Run("whole").Exits(0);
        TakeCalls();

        Write("'max_evaluations': 32", Mixed, shifts: "[2]");
        Run("out").Exits(0);
        Write("'max_evaluations': 32", Mixed, shifts: "[2, 1]");
        TakeCalls();
        RunAndKill("out --extend", answered: 23, storedBefore: 32);
        Write("'max_evaluations': 32", Mixed, shifts: "[0, 1, 2]");
        Run("out --extend").Exits(0);
        Assert.Equal(96 - 55, Calls.Length);
        AssertSameTables("whole", "out");
    }

    [Fact]
    public void A_retry_repeats_failed_evaluations_and_holds_the_others_against_the_budget()
    {
        Write(
            "'algorithm': 'derivative-free', 'max_evaluations': 30",
            Four.Replace("'x0': {", "'x0': {'start': -1.9, ")
        );
        Run("out").Exits(1);
        long failed = (long)Query("SELECT count(*) FROM {out/evaluations} WHERE status = 'failed'")[0];
        Assert.InRange(failed, 1, 29);
        TakeCalls();

        File.WriteAllText(PathOf("mended"), "");
        Run("out --retry-failed").Exits(1);
        Assert.Equal(failed, Calls.Length);
        var stored = Query("SELECT count(*), count(DISTINCT evaluation), min(f) FROM {out/evaluations}");
        Assert.Equal([30L, 30L, Rows("out").Single()["f"]], stored);
    }

    [Fact]
    public void Failed_evaluations_behind_a_row_that_is_ok_are_shown_and_can_be_retried()
    {
        Write("'algorithm': 'global'", "'x0': {'min': -3, 'max': 3, 'type': 'integer'}", shifts: "-3");
        Assert.Contains("\"x0\":0", Run("out --dry-run").Exits(0).Output);
        Run("out").Exits(0).Says("1 evaluation failed or timed out, for example: ").Says("diverged");
        Assert.Equal([-2L, 1L], Query("SELECT x0, failed_evaluations FROM {out/results}"));

        File.WriteAllText(PathOf("mended"), "");
        Run("out --retry-failed").Exits(0);
        Assert.Equal([-3L, 0L], Query("SELECT x0, failed_evaluations FROM {out/results}"));
        Assert.Equal(7 + 1, Calls.Length);
    }

    [Theory]
    [InlineData("--accept-changes", 12)]
    [InlineData("--retry-failed", 32)]
    public void A_changed_program_gets_the_evaluations_of_the_old_one_only_if_the_user_accepts_that(
        string flag,
        int calls
    )
    {
        Write("'max_evaluations': 32", Mixed);
        RunAndKill("out", answered: 20);
        File.AppendAllText(PathOf("model.py"), "\n# changed\n");
        Run("out").Exits(2).Says("model.py has changed");
        Run($"out {flag}").Exits(0);
        Assert.Equal(calls, Calls.Length);
        Assert.Equal([32L], Query("SELECT count(*) FROM {out/evaluations}"));

        Run("out --set max_evaluations=40").Exits(2).Says("several versions of the model");
        Run("out --set max_evaluations=40 --accept-changes").Exits(0);
        Assert.Equal(calls + 8, Calls.Length);
    }

    [Fact]
    public void Progress_and_the_report_show_a_search_that_is_under_way()
    {
        Write("'max_evaluations': 100", Mixed);
        LetThrough(40);
        Run("out --workers 6")
            .Says("; 40 evaluations")
            .Says("best so far: ")
            .Signal("INT")
            .Exits(130)
            .Says("with 40 evaluations");

        Start("report out").Exits(0);
        var drawn = Directory.GetFiles(PathOf("out/figures"), "*.svg").Order().Select(Path.GetFileNameWithoutExtension);
        Assert.Equal(["01-best", "02-evaluations", "03-evaluations"], drawn);

        WriteStudy(StudyOf("telegraph", "k_on=1 k_off=1"));
        Run("out --overwrite").Exits(0);
        Assert.False(Directory.Exists(PathOf("out/evaluations")));
    }

    private void Write(string keys, string over, string shifts = "1") =>
        WriteStudy(
            "{'kind': 'optimize', 'model': {'type': 'command', 'run': ['python3', 'model.py'], 'outputs': ['f']}, "
                + $"'minimize': 'f', 'parameters': {{'shift': {shifts}}}, 'over': {{{over}}}, {keys}}}"
        );

    private Tool Run(string arguments, params (string, string)[] environment) =>
        Start($"run study.json --out {arguments}", [("LOG", Folder), .. environment]);

    private Tool Worker(string address) =>
        Start($"worker --join {address} --workers 3 --allow-commands", ("LOG", Folder));

    private void LetThrough(int calls) => File.WriteAllText(PathOf("limit"), $"{calls}");

    private void UntilCalls(int count) => Until(() => Calls.Length >= count, () => $"only {Calls.Length} calls began");

    private void UntilSafe(long evaluations) =>
        Until(
            () => File.Exists(PathOf("out/run.json")) && new StoredRun(PathOf("out")).CountEvaluations() >= evaluations,
            () => $"{evaluations} evaluations were never stored"
        );

    /// <summary>Kills a run once so many calls are safe and another is under way, and clears the calls.</summary>
    private void RunAndKill(string arguments, int answered, int storedBefore = 0, params (string, string)[] environment)
    {
        LetThrough(answered);

        // With fewer workers a lease may have several calls, and one that waits would hold back those before it.
        var run = Run($"{arguments} --workers 6", environment);
        UntilSafe(storedBefore + answered);
        UntilCalls(answered + 1);
        Until(() => Manifest.Read(PathOf("out")).Sessions[^1].Best is not null, () => "no best value was recorded");
        run.Signal("KILL");
        File.Delete(PathOf("limit"));
        run.Exits(137);
        TakeCalls();
    }

    private int TakeCalls()
    {
        int count = Calls.Length;
        File.Delete(PathOf("calls"));
        return count;
    }

    private void AssertSameTables(string one, string other)
    {
        foreach (string table in new[] { "results", "steps", "evaluations" })
        {
            Assert.Equal(Export(one, table), Export(other, table));
        }
    }
}
