namespace AcidSweep.Tests;

/// <summary>Real processes with points that last as long as a test wants.</summary>
public class LongPointTests : ScriptedStudy
{
    private static readonly (string, string) Impatient = ("ACIDSWEEP_FAILURE_TIMEOUT", "2");
    private readonly string address = FreeAddress();

    private string Coordinate => $"{RunIt} --workers 0 --listen {address}";

    private string Work => $"worker --join {address} --workers 2 --allow-commands --exit-when-done";

    [Fact]
    public void A_node_that_joins_late_starts_the_points_that_nobody_has()
    {
        WriteHeldStudy();
        var run = Start(Coordinate);
        Start(Work);
        UntilCalls(2);
        Start(Work);
        UntilCalls(4);
        Release();

        run.Exits(0);
        AssertEachSolvedOnce();
        Assert.Equal(2, Logged("join").Length);
    }

    [Theory]
    [InlineData("STOP", true)]
    [InlineData("KILL", true)]
    [InlineData("KILL", false)]
    [InlineData("TERM", false)]
    public void Workers_finish_their_points_while_the_coordinator_is_away(string signal, bool finishMeanwhile)
    {
        WriteHeldStudy();
        var run = Start(Coordinate);
        Tool[] workers = [Start(Work, Impatient), Start(Work, Impatient)];
        UntilCalls(4);
        Until(() => Record().GetProperty("sessions")[0].GetProperty("nodes").GetArrayLength() >= 2, () => run.Errors);
        run.Signal(signal);
        Array.ForEach(workers, worker => worker.Says("the points that are running go on"));
        if (finishMeanwhile)
        {
            Release();
        }

        run = signal == "STOP" ? run.Signal("CONT") : Start(Coordinate);
        run.Says("joined with");
        Release();
        run.Exits(0);
        AssertEachSolvedOnce();
    }

    [Fact]
    public void A_broken_node_is_excluded_and_one_without_the_program_turned_away_and_the_log_tells()
    {
        WriteModel(
            """
            assert 'BROKEN' not in os.environ, 'no licence'
            hold()
            while x == 39 and not os.path.exists(HERE + 'end'): time.sleep(0.02)
            y = x
            """
        );
        File.WriteAllText(
            PathOf("model.py"),
            "import os\nassert 'BARE' not in os.environ, 'no module'\n" + File.ReadAllText(PathOf("model.py"))
        );
        WriteSweep("{'from':0,'to':39,'step':1}");
        var run = Start(Coordinate);
        Start(Work, ("BARE", "")).Exits(2).Says("no module");
        Hold();
        Start(Work).Says("joined");
        UntilCalls(2);
        Start(Work, ("BROKEN", ""));
        UntilCalls(10);
        Release();
        run.Says("is excluded");
        File.WriteAllText(PathOf("end"), "");

        run.Exits(0);
        Assert.Equal(Enumerable.Range(0, 40).Select(x => (double)x), Column("y"));
        Assert.Collection(
            Logged("exclusion"),
            first => Assert.Contains("no module", first),
            second => Assert.Contains("no licence", second)
        );
        Assert.NotEmpty(Logged("retry"));
        string status = Start("status out").Exits(0).Output;
        Assert.Contains("excluded", status);
        Assert.Contains("the run is finished", status);
    }

    [Fact]
    public void A_program_that_is_preempted_a_moment_before_its_run_leaves_no_failed_row()
    {
        WriteModel(
            "open(HERE + 'pid', 'w').write(str(os.getpid()))\nopen(HERE + 'calls', 'a').write('0\\n')\nhold()\ny = x"
        );
        WriteSweep("1");
        Hold();
        var run = Start(RunIt);
        UntilCalls(2);
        Start(["sh", "-c", "kill $(cat pid)"]).Exits(0);
        run.Signal("TERM").Exits(130);

        Assert.Equal(0, Stored("out"));
        Assert.Contains("SIGTERM", Assert.Single(Logged("stop")));
    }

    private void WriteHeldStudy()
    {
        WriteModel("hold()\ntime.sleep(0.2)\ny = x * x");
        WriteSweep("[1,2,3,4]", "'timeout': 600");
        Hold();
    }

    private void AssertEachSolvedOnce()
    {
        Assert.Equal([1, 4, 9, 16], Column("y"));
        Assert.Equal([1, 2, 3, 4], Calls().Order());
    }
}
