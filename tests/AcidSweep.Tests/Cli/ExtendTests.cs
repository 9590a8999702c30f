using AcidSweep.Storage;
using AcidSweep.Studies;
using CsCheck;

namespace AcidSweep.Tests;

/// <summary>Studies that grow, and folders that are overwritten.</summary>
public class ExtendTests : ScriptedStudy
{
    private const string Square = "a={'from':0,'to':1} b={'from':1,'to':2}";
    private const string Sum = "{'type': 'formula', 'outputs': {'y': 'a + 10 * b'}}";

    [Fact]
    public void A_range_of_five_becomes_one_of_nine_and_only_four_points_are_computed()
    {
        WriteModel();
        WriteSweep("{'from':0.3,'to':70,'count':5,'scale':'log'}");
        Start(RunIt).Exits(0);
        File.WriteAllText(PathOf("out/results/notes.txt"), "mine");
        WriteSweep("{'from':0.3,'to':70,'count':9,'scale':'log'}");

        Start(RunIt).Exits(2).Says("--extend");
        Start($"{RunIt} --extend").Exits(0).Says("resuming: 5 of 9");
        Assert.Equal(Column("x"), Calls().Order());
        Assert.Equal("mine", File.ReadAllText(PathOf("out/results/notes.txt")));
        Start(RunIt).Exits(0).Says("nothing was left to do");
    }

    [Theory]
    [InlineData("a=[1,2] b=[5,6]", "a=[3,2,1] b=[4,5,6]", "", 4)]
    [InlineData("a=[1,2] b=5", "b=[5,6] a=[1,2]", "", 2)]
    [InlineData("a=[1,1] b='2*a'", "a=[1,2,1,1] b='2*a'", "", 2)]
    [InlineData("a='1/3' b=1", "a={'from':0,'to':1,'count':4} b=1", "", 1)]
    [InlineData("a={'from':0,'to':'pi','count':101} b=1", "a={'from':'pi','to':'-pi','count':201} b=1", "", 101)]
    [InlineData(Square, Square, "'design': {'type': 'sobol', 'count': COUNT}", 16)]
    public async Task An_extended_folder_is_that_of_the_new_study(string before, string after, string more, long kept)
    {
        await RunAsync(StudyOf(Sum, before, more.Replace("COUNT", "16")), "out", RunMode.Resume);
        string larger = StudyOf(Sum, after, more.Replace("COUNT", "64"));
        await RunAsync(larger, "out", RunMode.Extend);
        await RunAsync(larger, "fresh", RunMode.Resume);

        Assert.Equal(kept, Record().GetProperty("shape").GetProperty("points").GetInt64() - LastSessionPoints());
        Assert.Equal(
            Rows("fresh").Select(row => (row["a"], row["b"])),
            Rows("out").Select(row => (row["a"], row["b"]))
        );
        Assert.All(Rows("out"), row => Near(row["a"] + (10 * row["b"]), row["y"], 1e-14));
        Assert.Equal(
            Query("DESCRIBE SELECT * EXCLUDE index FROM {fresh/results}"),
            Query("DESCRIBE SELECT * EXCLUDE index FROM {out/results}")
        );
    }

    [Theory]
    [InlineData("a=[1,2] b=1", "a=[1,3,4] b=1", "", "(a = 2, b = 1) is not in the new study")]
    [InlineData("a=[1,2] b=1", "a=[1,2,3] b=1.000000000001", "", "is not in the new study")]
    [InlineData("a=1700000000000001 b=1", "a=[1700000000000002,5] b=1", "", "is not in the new study")]
    [InlineData("a=1e-20 b=1", "a={'from':0,'to':1,'count':3} b=1", "", "is not in the new study")]
    [InlineData("a=[1,1] b=1", "a=[1,2] b=1", "", "is not in the new study")]
    [InlineData("a=1 b='a'", "a=[1,2] b=1", "", "model or settings differ")]
    [InlineData("a=1 b=1", "a=[1,2] b=1", "'tolerance': 1e-3", "model or settings differ")]
    public async Task A_study_that_does_not_hold_every_stored_row_changes_nothing(
        string before,
        string after,
        string more,
        string cause
    )
    {
        await RunAsync(StudyOf(Sum, before), "out", RunMode.Resume);
        string[] files = FilesWithContent();

        var refusal = await Assert.ThrowsAsync<InputException>(() =>
            RunAsync(StudyOf(Sum, after, more), "out", RunMode.Extend)
        );
        Assert.Contains(cause, refusal.Message);
        Assert.Equal(files, FilesWithContent());
    }

    [Fact]
    public void A_table_may_gain_rows_anywhere()
    {
        WriteStudy(StudyOf(Sum, "b=[1,2]", "'design': {'type': 'table', 'file': 'points.csv'}"));
        File.WriteAllText(PathOf("points.csv"), "name,a\nfirst,1\nsecond,1\n");
        Start(RunIt).Exits(0);
        File.WriteAllText(PathOf("points.csv"), "name,a\nsecond,1\nnew,7\nfirst,1\n");

        Start(RunIt).Exits(2).Says("points.csv has changed").Says("--extend");
        Start($"{RunIt} --extend").Exits(0).Says("resuming: 4 of 6");
        Start("run study.json --out fresh").Exits(0);
        AssertSameRows("out", "fresh");
    }

    [Fact]
    public void A_new_replicate_may_not_repeat_the_draws_of_a_stored_one()
    {
        const string Paths = "'kind': 'simulate', 'duration': 60, 'design': {'type': 'table', 'file': 'points.csv'}";
        WriteStudy(StudyOf("telegraph", "k_off=1", Paths));
        File.WriteAllText(PathOf("points.csv"), "name,k_on\nA,1\nB,1\n");
        Start(RunIt).Exits(0);
        File.WriteAllText(PathOf("points.csv"), "name,k_on\nC,1\nA,1\nB,1\n");
        Start($"{RunIt} --extend").Exits(2).Says("would repeat its random draws");

        File.WriteAllText(PathOf("points.csv"), "name,k_on\nA,1\nB,1\nC,1\n");
        Start($"{RunIt} --extend").Exits(0);
        Start("run study.json --out fresh").Exits(0);
        AssertSameRows("out", "fresh");
    }

    [Fact]
    public void Any_range_is_found_again_in_one_that_has_more_steps() =>
        ForAll(
            Gen.Select(Gen.Double[-12, 12], Gen.Double[0.1, 15], Gen.Int[1, 60], Gen.Int[2, 7], Gen.Bool),
            300,
            sample =>
            {
                var (start, width, steps, factor, isLog) = sample;
                var (from, to) = isLog ? (Math.Pow(10, start), Math.Pow(10, start + width)) : (start, start + width);
                var scale = isLog ? AxisScale.Log : AxisScale.Linear;
                var coarse = Axis.Of(Values.Range(to, from, steps + 1, scale), new KeyPath());
                var fine = Axis.Of(Values.Range(from, to, (steps * factor) + 1, scale), new KeyPath());
                var search = new FactorSearch(new AxisFactor(fine, slot: 0), slotCount: 1);
                Assert.All(Enumerable.Range(0, steps + 1), step =>
                    Assert.Equal([(steps - step) * factor], search.PositionsOf([coarse[step]]))
                );
            }
        );

    /// <summary>
    /// Each rename is a moment at which the folder changes, so the run is killed at every one in turn.
    /// </summary>
    [StraceFact]
    public void An_extension_of_two_tables_survives_a_kill_at_any_moment()
    {
        const string Search = "'kind': 'optimize', 'minimize': 'y', 'over': {'b': {'min': 0, 'max': 1}}";
        WriteStudy(StudyOf(Sum, "a=[1,3]", Search));
        WriteStudy(StudyOf(Sum, "a=[1,2,3]", Search), "larger.json");
        Start("run study.json --out small").Exits(0);
        Start("run larger.json --out fresh").Exits(0);
        const int RenamesOfExtension = 8;
        for (int rename = 1; rename <= RenamesOfExtension + 1; rename++)
        {
            string folder = $"out{rename}";
            Start(["cp", "-r", "small", folder]).Exits(0);
            string extend = $"run larger.json --out {folder} --extend";
            Start(StraceFactAttribute.Injecting($"/^rename:signal=KILL:when={rename}", extend)).Exits(137);

            Assert.Equal([1, 3], Rows(folder).Select(row => row["y"]));
            Start(extend).Exits(0).Says("resuming: 2 of 3");
            AssertSameRows(folder, "fresh");
            AssertSameRows(folder, "fresh", "steps");
        }
    }

    [Theory]
    [InlineData("'no-such-program'", "", "no executable")]
    [InlineData("'python3', 'model.py'", "import time; time.sleep(1); import nothing", "No module named")]
    public void Overwriting_deletes_nothing_if_the_new_program_cannot_start(string run, string script, string cause)
    {
        WriteModel();
        WriteSweep("[1,2]");
        Start(RunIt).Exits(0);
        string[] files = FilesWithContent();
        File.WriteAllText(PathOf("model.py"), script);
        WriteSweep("3", run: run);

        Start($"{RunIt} --overwrite").Exits(2).Says(cause);
        Assert.Equal(files, FilesWithContent());

        // On a cluster it is a worker that has to show that.
        string address = FreeAddress();
        var coordinator = Start($"{RunIt} --overwrite --workers 0 --listen {address}");
        Start($"worker --join {address} --allow-commands").Exits(2).Says(cause);
        coordinator.Says("turned away").Signal("TERM").Exits(130);
        Assert.Equal(files, FilesWithContent());
    }

    [Fact]
    public void A_program_that_fails_at_the_end_of_its_input_may_overwrite()
    {
        File.WriteAllText(PathOf("model.py"), "while True:\n    input()\n    print('{\"y\": 1}', flush=True)");
        WriteSweep("[1,2]");
        Start(RunIt).Exits(0);
        WriteSweep("3");
        Start($"{RunIt} --overwrite").Exits(0);
        Assert.Equal([3], Column("x"));
    }

    private Task<Results> RunAsync(string study, string folder, RunMode mode) =>
        new Sweeper().RunAsync(study.Replace('\'', '"'), PathOf(folder), mode);

    private long LastSessionPoints() => Manifest.Read(PathOf("out")).Sessions[^1].Points;

    private string[] FilesWithContent() =>
        [
            .. Directory
                .GetFiles(PathOf("out"), "*", SearchOption.AllDirectories)
                .Order()
                .Select(file => file + File.ReadAllText(file)),
        ];
}
