using AcidSweep.Storage;
using Microsoft.Extensions.Time.Testing;
using static AcidSweep.Tests.StraceFactAttribute;

namespace AcidSweep.Tests;

/// <summary>Disks that fail, are slow or lack locks, and folders that vanish.</summary>
public class DiskFaultTests : ScriptedStudy
{
    private static readonly Job Squares = Parse(
        StudyOf("{'type': 'formula', 'outputs': {'y': 'x * x'}}", "x={'from':0,'to':9999,'step':1}")
    );

    [StraceFact]
    public void A_failed_fsync_stops_the_run_wherever_it_comes_and_the_run_resumes()
    {
        WriteStudy(StudyOf("telegraph", "k_on=[1,2] k_off=1"));
        for (int call = 1; call <= 4; call++)
        {
            string run = $"run study.json --out out{call}";
            Start(Injecting($"fsync:error=EIO:when={call}", run)).Exits(3).Says("Input/output error when syncing");
            Start(run).Exits(0);
            Assert.Equal(2, Stored($"out{call}"));
        }
    }

    [StraceFact]
    public void A_part_that_the_disk_does_not_confirm_is_not_published()
    {
        WriteStudy(StudyOf("telegraph", "k_on=[1,2] k_off=1"));
        string[] command = Injecting("fsync:error=EIO", RunIt);
        Start([command[0], "-P", PathOf("out/results/.part-000000.parquet.tmp"), .. command[1..]]).Exits(3);

        Assert.Empty(Directory.GetFiles(PathOf("out/results")));
        Assert.Contains("Input/output error", Assert.Single(Logged("stop")));
    }

    [StraceFact]
    public void On_a_slow_disk_a_stop_waits_for_every_finished_row_and_folders_are_synced()
    {
        WriteModel("if x == 20: hold()\ntime.sleep(0.05)\ny = x");
        WriteSweep("{'from':0,'to':30,'step':1}");
        Hold();
        var run = Start(Injecting("fsync:delay_exit=600000", $"{RunIt} --workers 1"));
        UntilCalls(21);
        run.Signal("TERM").Signal("TERM").Exits(130).Says("waiting for the disk");

        Assert.Equal(20, Stored("out"));
        string trace = File.ReadAllText(PathOf("trace.txt"));
        Assert.All([Folder, PathOf("out"), PathOf("out/results")], folder => Assert.Contains($"<{folder}>", trace));
    }

    [StraceFact]
    public void Without_flock_a_second_run_is_refused_and_a_dead_one_does_not_block()
    {
        WriteModel("hold()\ny = x");
        WriteSweep("1");
        Hold();
        string[] withoutLocks = Injecting("flock:error=ENOSYS", RunIt);
        var first = Start(withoutLocks);
        UntilCalls(1);
        Start(withoutLocks).Exits(2).Says("another run (process");
        Start(RunIt).Exits(2).Says("another run (process");
        Assert.Contains("running", Start("status out").Exits(0).Output);

        first.Signal("KILL").Exits(137);
        Assert.Contains("ended without a word", Start("status out").Exits(0).Output);
        Release();
        Start(withoutLocks).Exits(0);
    }

    [StraceFact]
    public void A_file_that_a_reader_holds_is_replaced_once_it_lets_go()
    {
        WriteStudy(StudyOf("telegraph", "k_on=[1,2] k_off=1"));
        Start(Injecting("/^rename:error=EBUSY:when=1..3", RunIt)).Exits(0);
        Assert.Equal(2, Manifest.Read(PathOf("out")).Sessions[^1].Points);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task An_owner_on_another_machine_is_watched_for_a_pulse(bool isAlive)
    {
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        var stopped = new FakeTimeProvider(time.GetUtcNow());
        var self = Owner.ThisProcess(hasSystemLock: true);
        using var elsewhere = OwnerFile.Claim(
            Folder,
            self with
            {
                Machine = "far",
                Boot = "other",
            },
            isAlive ? time : stopped
        );

        var claiming = Task.Run(() => OwnerFile.Claim(Folder, self, time));
        Until(() => Advance(time, claiming), () => "it never decided");
        if (isAlive)
        {
            Assert.Contains("on far", (await Assert.ThrowsAsync<InputException>(() => claiming)).Message);
            elsewhere.Verify();
            return;
        }

        using var successor = await claiming;
        Assert.Throws<FolderLostException>(elsewhere.Verify);

        static bool Advance(FakeTimeProvider time, Task task)
        {
            time.Advance(TimeSpan.FromSeconds(0.5));
            return task.IsCompleted;
        }
    }

    [Theory]
    [InlineData("rm -r out", "deleted, moved or replaced")]
    [InlineData("mv out old && cp -r old out", "deleted, moved or replaced")]
    [InlineData("rm out/results/*", "files were deleted")]
    public void A_folder_that_is_deleted_or_replaced_stops_its_run(string change, string cause)
    {
        WriteModel("if x == 2: hold()\ny = x");
        WriteSweep("[1,2]");
        Hold();
        var run = Start($"{RunIt} --workers 1");
        UntilStored("out", 1);
        run.Signal("STOP");
        Start(["sh", "-c", change]).Exits(0);
        run.Signal("CONT").Exits(3).Says(cause);
        Assert.Equal(change != "rm -r out", Directory.Exists(PathOf("out")));
    }

    [Fact]
    public void An_hour_of_slow_rows_makes_few_parts_and_a_crash_loses_none_that_was_committed()
    {
        const int Commits = 2400;
        CommitOneByOneAndCrash(Commits);
        var stored = new StoredRun(PathOf("out"));
        Assert.InRange(PartFiles.List(PathOf("out"), "results").Length, 100, 130);
        Assert.InRange(stored.Done, 0.95 * Commits, Commits - 1);
        Assert.Equal(Commits, stored.Done + stored.CountJournalled());

        OpenSquares().Dispose();
        Assert.Equal(Enumerable.Range(0, Commits).Select(x => (double)x * x), Column("y"));
    }

    [Fact]
    public void A_journal_counts_up_to_where_a_crash_cut_it_and_only_for_its_own_session()
    {
        CommitOneByOneAndCrash(commits: 3, firstSecond: 1000);
        byte[] journal = File.ReadAllBytes(PathOf("out/.journal"));
        for (int length = 0; length <= journal.Length; length++)
        {
            File.WriteAllBytes(PathOf("out/.journal"), journal[..length]);
            Assert.Equal(2 * length / journal.Length, new StoredRun(PathOf("out")).CountJournalled());
        }

        OpenSquares(overwrite: true).Dispose();
        File.WriteAllBytes(PathOf("out/.journal"), journal);
        using var resumed = OpenSquares();
        Assert.Equal(0, resumed.Stored.Done.Count);
    }

    private RunFolder OpenSquares(bool overwrite = false) =>
        RunFolder.Open(PathOf("out"), Squares, new(overwrite), TimeProvider.System);

    private void CommitOneByOneAndCrash(int commits, double firstSecond = 0)
    {
        using var folder = OpenSquares();
        using var writer = new ResultWriter(folder);
        using var solver = Squares.CreateSolver();
        for (int index = 0; index < commits; index++)
        {
            writer.Add(solver.Solve(IndexRange.Of(index), TimeSpan.MaxValue, default));
            writer.Commit(folder.Session with { Seconds = firstSecond + (1.5 * index) }, isLast: false);
        }
    }
}
