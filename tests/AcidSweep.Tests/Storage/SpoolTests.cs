namespace AcidSweep.Tests;

/// <summary>Points with more rows than memory should hold, whose earlier rows go straight to a file.</summary>
public class SpoolTests : Scratch
{
    /// <summary>Enough for two pieces of a telegraph's spool, and a rest.</summary>
    private const int Events = 170_000;
    private const string RunIt = "run study.json --out out --workers 1";

    private string[] HiddenFiles =>
        Directory.Exists(PathOf("out/results")) ? Directory.GetFiles(PathOf("out/results"), ".part-spool*") : [];

    [Fact]
    public void Rows_are_stored_in_order_with_their_points_outcome()
    {
        // The last gap is too long for the rates of the third point, which shows only after all its other rows.
        File.WriteAllLines(PathOf("t.txt"), Enumerable.Range(0, Events).Select(i => $"{i}").Append("1e305"));
        WriteStudy(Filter("k_on=[-1,1e-3,1e3] k_off=1e-3 dark=0 gain=1e-3", "'t.txt'"));
        Start(RunIt).Exits(1);

        Assert.Equal([Events + 1L], Query("SELECT count(*) FROM {out/results} WHERE index = 1 AND status = 'ok'"));
        Assert.Equal(
            [Events + 1L],
            Query("SELECT count(message) FROM {out/results} WHERE index = 2 AND status = 'not_converged'")
        );
        AssertSameAsInMemory();
    }

    [Fact]
    public void Trials_keep_their_labels()
    {
        var lines = Enumerable.Range(0, Events).Select(i => $"{(i < Events / 3 ? "left" : "right")},{i}");
        File.WriteAllLines(PathOf("t.csv"), lines.Prepend("trial,time"));
        WriteStudy(Filter("k_on=1 k_off=1", "{'file': 't.csv', 'trial': 'trial'}"));
        Start(RunIt).Exits(0);

        Assert.Equal([Events / 3L], Query("SELECT count(*) FROM {out/results} WHERE trial = 'left'"));
        AssertSameAsInMemory();
    }

    [Fact]
    public void A_spool_that_cannot_be_written_stops_the_run_and_fails_no_point()
    {
        WriteStudy(StudyOf("telegraph", "k_on=1 k_off=1 dark=0.5", $"'kind': 'simulate', 'duration': {Events}"));
        string[] limited = ["sh", "-c", $"ulimit -f 1000; exec '{Tool.Program}' {RunIt}"];
        Start(limited, ("DOTNET_EnableWriteXorExecute", "0")).Exits(3).Says("cannot write the results");
        Assert.Equal(0, Stored("out"));
        Assert.Empty(HiddenFiles);

        Start(RunIt).Exits(0);
        Assert.Equal(1, Stored("out"));
    }

    [Fact]
    public void An_interrupt_removes_the_spool_and_the_next_session_removes_that_of_a_crash()
    {
        // The point would take many times as long as its first piece.
        const string Keys = "'kind': 'simulate', 'duration': 1e9";
        WriteStudy(StudyOf(Chains.CopiedTelegraph(40), "k_on=1 k_off=1 dark=0.5 gain=1 mix=3", Keys));
        var killed = Start(RunIt);
        Until(() => HiddenFiles.Length > 0, () => killed.Errors);
        killed.Signal("KILL").Exits(137);
        string leftover = Assert.Single(HiddenFiles);

        var interrupted = Start(RunIt);
        Until(() => HiddenFiles is [var file] && file != leftover, () => interrupted.Errors);
        interrupted.Signal("TERM").Exits(130);
        Assert.Empty(HiddenFiles);
        Assert.Equal(0, Stored("out"));
    }

    private static string Filter(string parameters, string events) =>
        StudyOf("telegraph", parameters, $"'kind': 'filter', 'events': {events}");

    private void AssertSameAsInMemory()
    {
        SolveInto(StudyLoader.BuiltIn.Load(PathOf("study.json"), []), PathOf("whole"));
        Assert.Empty(HiddenFiles);
        Assert.Equal(Export("whole"), Export("out"));
        Assert.Equal(Stored("whole"), Stored("out"));
    }
}
