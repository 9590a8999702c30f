using System.Text.Json;
using AcidSweep.Cli;
using AcidSweep.Engine;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;

namespace AcidSweep.Tests;

public class RunTests : Scratch
{
    private const string HeldStudy = """
        {
          'kind': 'optimize',
          'model': {'type': 'command', 'run': ['python3', 'model.py'], 'outputs': ['y'], 'timeout': 600},
          'minimize': 'y',
          'parameters': {'centre': {'from': 1, 'to': 40, 'step': 1}},
          'over': {'x': {'min': 0, 'max': 50}}
        }
        """;

    /// <summary>A point waits while a file is named after it, so that a run cannot end before its signal.</summary>
    private const string HeldScript = """
        import json, os, sys, time
        for line in sys.stdin:
            point = json.loads(line)
            while os.path.exists("hold-%d" % point["centre"]):
                time.sleep(0.05)
            offset = point["x"] - point["centre"]
            print(json.dumps({"y": offset**2, "d_x": 2 * offset}), flush=True)
        """;

    [Fact]
    public void The_first_example_reaches_DuckDB_right_to_nine_digits()
    {
        var run = Start($"run {Example("dark-current.json")}")
            .Exits(0)
            .Says("pandas.read_parquet('runs/dark-current/results')");
        Assert.Empty(run.Output);

        string reference = DataPath("paper-dark-current.csv");
        var counts = Query(
            $$"""
            SELECT count(*), count(*) FILTER (abs(ours.information_rate / theirs.information_rate - 1) < 1e-9)
            FROM {runs/dark-current/results} ours JOIN '{{reference}}' theirs USING (k_on, k_off, dark)
            """
        );
        Assert.Equal([82L, 82L], counts);
    }

    [Fact]
    public void A_run_that_is_killed_and_interrupted_ends_as_an_undisturbed_one_and_is_readable_throughout()
    {
        WriteStudy(HeldStudy);
        File.WriteAllText(PathOf("model.py"), HeldScript);
        StopBefore(centre: 11, "KILL", exitCode: 137);
        StopBefore(centre: 21, "INT", exitCode: 130);
        StopBefore(centre: 31, "TERM", exitCode: 130);

        Start("run study.json --out out --workers 3").Exits(0).Says("resuming");
        Start("run study.json --out calm").Exits(0);
        AssertSameRows("out", "calm");
        AssertSameRows("out", "calm", "steps");

        void StopBefore(int centre, string signal, int exitCode)
        {
            long before = Stored("out");
            File.WriteAllText(PathOf($"hold-{centre}"), "");
            var run = Start("run study.json --out out --workers 1");
            Until(() => RowsSeenByDuckDb() > before, () => run.Errors);

            run.Signal(signal).Exits(exitCode);
            Assert.InRange(RowsSeenByDuckDb(), before + 1, centre - 1);
            File.Delete(PathOf($"hold-{centre}"));
        }
    }

    [Fact]
    public void A_write_that_fails_stops_the_run_plainly_and_it_resumes()
    {
        WriteStudy(
            StudyOf("telegraph", "k_on={'from':0.01,'to':10,'count':1500} k_off={'from':0.01,'to':10,'count':1000}")
        );

        // A limit on file size stands in for a full disk. The runtime must be told not to map its code from a file.
        string[] limited = ["sh", "-c", $"ulimit -f 4000; exec '{Tool.Program}' run study.json --out out"];
        Start(limited, ("DOTNET_EnableWriteXorExecute", "0")).Exits(3).Says("the same command resumes");
        Start("run study.json --out out").Exits(0);
        Assert.Equal(
            [1_500_000L, 1_500_000L],
            Query("SELECT count(information_rate), count(DISTINCT index) FROM {out/results}")
        );
    }

    [Fact]
    public void A_folder_is_refused_while_it_is_in_use_or_holds_another_study()
    {
        WriteStudy(
            StudyOf(
                "telegraph",
                "dark=0.1 k_on={'from':0.01,'to':10,'count':1e6} k_off={'from':0.01,'to':10,'count':1e6}"
            )
        );
        var live = Start("run study.json --out out --workers 1");
        UntilStored("out", 1);
        Start("run study.json --out out --overwrite").Exits(2).Says("another run is using");
        Assert.Contains("running", Start("status out").Exits(0).Output);

        live.Signal("KILL").Exits(137);
        Assert.Contains("stopped", Start("status out").Exits(0).Output);

        long stored = Stored("out");
        Start($"run {Example("donsoff.json")} --out out").Exits(2).Says("another study");
        Assert.Equal(stored, Stored("out"));
        Start($"run {Example("donsoff.json")} --out out --overwrite").Exits(0);
        Assert.Equal([40L], Query("SELECT count(difference) FROM {out/results}"));
    }

    [Fact]
    public void A_resume_after_a_data_file_has_changed_is_refused()
    {
        WriteStudy("{'model': 'telegraph', 'design': {'type': 'table', 'file': 'p.csv'}}");
        File.WriteAllText(PathOf("p.csv"), "k_on,k_off\n1,2\n");
        Start("run study.json").Exits(0);
        File.WriteAllText(PathOf("p.csv"), "k_on,k_off\n1,3\n");
        Start("run study.json").Exits(2).Says("p.csv has changed");
    }

    [Fact]
    public void Random_draws_do_not_depend_on_workers_or_locale()
    {
        WriteStudy(
            StudyOf(
                "telegraph",
                "k_on={'from':0.5,'to':2} k_off=[1,-1.5]",
                "'design': {'type': 'latin-hypercube', 'count': 20}, 'method': 'monte-carlo', 'samples': 1000"
            )
        );
        (string, string)[] german = [("LANG", "de_DE.UTF-8"), ("LC_ALL", "de_DE.UTF-8")];
        Start("run study.json --out one --workers 1").Exits(1).Says("20 invalid");
        Start("run study.json --out five --workers 5", german).Exits(1);
        Assert.Equal(Export("one"), Start("export five", german).Exits(0).Output);
    }

    [Fact]
    public void Eval_prints_a_result_row_and_models_lists_the_defaults()
    {
        using var row = JsonDocument.Parse(Start("eval telegraph k_on=0.1 k_off=k_on dark=0.1 --json").Exits(0).Output);
        Relative(0.1380668924474, row.RootElement.GetProperty("information_rate").GetDouble(), 1e-11);
        Assert.Equal(JsonValueKind.Null, row.RootElement.GetProperty("message").ValueKind);
        Assert.Contains("invalid", Start("eval telegraph k_on=-1 k_off=1").Exits(1).Output);
        Assert.Contains("split (0.5)", Start("models").Exits(0).Output);
        Assert.Contains("1e-6", Start("models gamma-filter").Exits(0).Output);
    }

    [Fact]
    public void Verbose_adds_a_log_to_standard_error_and_changes_nothing_else()
    {
        const string LogLine = @"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z debug AcidSweep\.Engine\.\w+: ";
        WriteStudy(StudyOf("telegraph", "k_on=1 k_off=2"));
        var quiet = Start("run study.json --out out").Exits(0);
        var verbose = Start("run study.json --out out --overwrite --verbose").Exits(0);

        Assert.DoesNotContain("debug", quiet.Errors);
        Assert.Matches(LogLine + "opened out", verbose.Errors);
        Assert.Matches("(?m)" + LogLine + "committed", verbose.Errors);
        Assert.EndsWith(quiet.Errors[quiet.Errors.IndexOf("The results", StringComparison.Ordinal)..], verbose.Errors);
        Assert.Empty(verbose.Output);
    }

    [Fact]
    public void A_log_entry_is_one_line_that_cannot_steer_the_terminal()
    {
        var time = new FakeTimeProvider(new DateTimeOffset(2030, 1, 2, 3, 4, 5, 6, TimeSpan.Zero));
        var messages = new MessageQueue(time);
        using var loggers = VerboseLog.CreateFactory(messages, time);
        var akka = loggers.CreateLogger("Akka");
        akka.AkkaEvent(LogLevel.Debug, null, "insides", "not shown");
        akka.AkkaEvent(LogLevel.Warning, new IOException("bell\a"), "peer", "\u001b[2Jone\ntwo {braces}");

        List<string> lines = [];
        messages.Drain(lines.Add);
        Assert.Equal(
            ["2030-01-02T03:04:05.006Z warning Akka: peer:  [2Jone | two {braces} (IOException: bell )"],
            lines
        );
    }

    [Fact]
    public void A_log_that_nobody_reads_loses_lines_but_no_messages()
    {
        var messages = new MessageQueue(new FakeTimeProvider());
        for (int line = 0; line < MessageQueue.MaxWaitingLines + 3; line++)
        {
            messages.Log("detail");
        }

        messages.Say("news");
        List<string> lines = [];
        messages.Drain(lines.Add);
        Assert.Equal(MessageQueue.MaxWaitingLines, lines.Count(line => line == "detail"));
        Assert.Equal("news", lines[^2]);
        Assert.Contains("lost 3 lines", lines[^1]);
    }

    [Fact]
    public void One_point_is_spoken_of_in_the_singular()
    {
        WriteStudy(StudyOf("telegraph", "k_on=1 k_off=2"));
        Assert.Contains("sweep, 1 point.", Start("run study.json --dry-run").Exits(0).Output);
        Start("run study.json --out out").Exits(0).Says("Finished 1 point (");
        Start("run study.json --out out").Exits(0).Says("resuming: 1 of 1 point is stored already");
        Assert.Contains("1 of 1 point stored (100.0%) in 1 row;", Start("status out").Exits(0).Output);
        Assert.Equal("1 point/s", Terminal.Rate(1.001));
    }

    [Theory]
    [InlineData("run missing.json", "no such file")]
    [InlineData("rnu study.json", "did you mean 'run'?")]
    [InlineData("run study.json --overwite", "did you mean '--overwrite'?")]
    [InlineData("run study.json --workers 0", "needs --listen")]
    [InlineData("run study.json --workers two", "must be a whole number, not 'two'")]
    [InlineData("run study.json --set parameters.gian=2", "did you mean 'gain'?")]
    [InlineData("run study.json --out study.json", "cannot be used as the result folder")]
    [InlineData("eval telegraph k_on=1 k_off=0,5", "decimal point")]
    [InlineData("status nowhere", "not a result folder")]
    [InlineData("worker --join nowhere", "HOST:PORT")]
    public void Bad_input_exits_with_2_and_writes_nothing(string arguments, string cause)
    {
        WriteStudy(StudyOf("telegraph", "k_on=1 k_off=2"));
        Assert.Contains(cause, Start(arguments).Exits(2).Errors);
        Assert.Single(Directory.GetFileSystemEntries(Folder));
    }

    /// <summary>Reads the main table as another program would, and asserts that no row is there twice.</summary>
    private long RowsSeenByDuckDb()
    {
        if (!File.Exists(PathOf("out/results/part-000000.parquet")))
        {
            return 0;
        }

        var counts = Query("SELECT count(*), count(DISTINCT index) FROM {out/results}");
        Assert.Equal(counts[0], counts[1]);
        return (long)counts[0];
    }
}
