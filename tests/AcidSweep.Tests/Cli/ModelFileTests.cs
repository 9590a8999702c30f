using System.Security.Cryptography;
using AcidSweep.Formats;

namespace AcidSweep.Tests;

/// <summary>One folder holds the rows of one model, or says that it does not.</summary>
public class ModelFileTests : ScriptedStudy
{
    [Theory]
    [InlineData("model.py", "model.py has changed")]
    [InlineData("mesh/a.dat", "mesh/a.dat has changed")]
    [InlineData("mesh/b.dat", "mesh/b.dat was added")]
    public void A_changed_file_is_named_and_the_record_says_which_rows_it_made(string file, string change)
    {
        WriteModel();
        WriteMesh();
        WriteSweep("[1,2]", "'files': ['mesh/*.dat']");
        Start(RunIt).Exits(0);
        File.AppendAllText(PathOf(file), "\n# edited");
        WriteSweep("[1,2,3]", "'files': ['mesh/*.dat']");

        Start($"{RunIt} --extend").Exits(2).Says(change).Says("--accept-changes");
        Start($"{RunIt} --extend --accept-changes").Exits(0).Says($"note: the model's file {change}");
        Start(RunIt).Exits(0);

        var second = Record().GetProperty("sessions")[1];
        string hash = Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(PathOf(file))));
        Assert.Equal(hash, second.GetProperty("model").GetProperty("files").GetProperty(file).GetString());
        Assert.Equal(Product.Build, second.GetProperty("build").GetString());
        string isSecond = $"regexp_extract(filename, '(\\d+).parquet', 1)::INT >= {second.GetProperty("first_part")}";
        Assert.Equal([3L, 3L], Query($"SELECT min(x), max(x) FROM {{out/results}} WHERE {isSecond}"));
    }

    [Fact]
    public void A_mended_script_retries_its_failures_with_a_note_and_a_longer_timeout_is_the_same_study()
    {
        WriteModel("y = 1 / (x - 2)");
        WriteSweep("[1,2]");
        Start(RunIt).Exits(1);
        WriteModel("y = 7");
        WriteSweep("[1,2]", "'timeout': 99");

        Start($"{RunIt} --retry-failed").Exits(0).Says("note: the model's file model.py has changed");
        Assert.Equal([-1, 7], Column("y"));
    }

    [Fact]
    public void A_file_that_changes_under_a_run_stops_it_before_a_row_of_the_new_model_is_stored()
    {
        WriteModel("if x == 2: hold()\ny = float(open('mesh/a.dat').read())");
        WriteMesh();
        WriteSweep("[1,2,3]", "'files': ['mesh']");
        Hold();
        var run = Start($"{RunIt} --workers 1");
        UntilStored("out", 1);
        File.WriteAllText(PathOf("mesh/a.dat"), "6");
        Release();

        run.Exits(3).Says("mesh/a.dat changed during the run");
        Assert.Equal([5], Column("y"));
    }

    [Fact]
    public void A_change_is_noticed_while_a_long_point_is_still_running()
    {
        WriteModel("hold()\ny = x");
        WriteSweep("1");
        Hold();
        var run = Start(RunIt);
        UntilCalls(1);
        File.AppendAllText(PathOf("model.py"), "\n# edited");
        run.Says("model.py changed during the run");
    }

    [Theory]
    [InlineData("a")]
    [InlineData("w")]
    public void An_argument_that_names_the_programs_own_output_stops_nothing(string mode)
    {
        WriteModel($"open(sys.argv[1], '{mode}').write(str(time.time()))\ny = x");
        foreach (
            var (values, flag) in new[]
            {
                ("1", "extend"),
                ("[1,2]", "extend"),
                ("1", "overwrite"),
                ("[1,2]", "extend"),
            }
        )
        {
            WriteSweep(values, run: "'python3', 'model.py', 'own.log'");
            Start($"{RunIt} --{flag}").Exits(0);
        }

        Start($"{RunIt} --retry-failed").Exits(0).Says("own.log is taken for the program's own output");
    }

    [Theory]
    [InlineData("../secret", "stays inside it")]
    [InlineData("/etc/*", "stays inside it")]
    [InlineData("mesh/*.txt", "no file matches 'mesh/*.txt'")]
    [InlineData("huge", "larger than the limit of 256 MB")]
    public void A_pattern_that_leaves_the_folder_or_finds_nothing_or_too_much_is_refused(string pattern, string cause)
    {
        WriteModel();
        WriteMesh();
        using (var huge = File.Create(PathOf("huge")))
        {
            huge.SetLength(Limits.ModelBytes + 1);
        }

        WriteSweep("1", $"'files': ['{pattern}']");
        Start(RunIt).Exits(2).Says("study.json, line 1").Says(cause);
    }

    [Theory]
    [InlineData("../escaped")]
    [InlineData("inner/../../escaped")]
    [InlineData("FOLDER/escaped")]
    [InlineData("")]
    public void A_sent_path_cannot_leave_the_scratch_folder(string name)
    {
        using var scratch = new ScratchFolder();
        var file = new ModelFile(name.Replace("FOLDER", Folder), "", IsListed: true, IsExecutable: false, [1]);
        Assert.Contains("does not stay in", Assert.Throws<InputException>(() => scratch.Fill([file])).Message);
        Assert.Empty(Directory.GetFileSystemEntries(scratch.Path));
        Assert.Empty(Directory.GetFileSystemEntries(Folder));
    }

    [Theory]
    [InlineData("TERM", 130)]
    [InlineData("KILL", 137)]
    public void A_worker_with_a_stale_copy_runs_the_files_that_it_is_sent_and_leaves_none_behind(
        string signal,
        int code
    )
    {
        WriteModel("open(HERE + 'where', 'w').write(os.getcwd())\ny = x * float(open('mesh/a.dat').read())");
        WriteMesh();
        WriteSweep("[1,2]", "'files': ['mesh/**']", run: $"'python3', '{PathOf("model.py")}'");
        string address = FreeAddress();
        var run = Start($"{RunIt} --workers 0 --listen {address}").Says("listening");
        WriteModel("y = -1");
        File.Delete(PathOf("mesh/a.dat"));

        var worker = Start($"worker --join {address} --allow-commands");
        Until(() => File.Exists(PathOf("where")), () => worker.Errors);
        run.Exits(0);
        Assert.Equal([5, 10], Column("y"));
        worker.Signal(signal).Exits(code);
        Until(() => !Directory.Exists(File.ReadAllText(PathOf("where"))), () => "the scratch folder is still there");
    }

    [Fact]
    public void A_worker_whose_copy_is_edited_goes_on_with_the_one_that_it_was_sent()
    {
        WriteModel("if x == 2: hold()\ny = float(open('mesh/a.dat').read())");
        WriteMesh();
        WriteSweep("[1,2,3]", "'files': ['mesh']");
        Hold();
        string address = FreeAddress();
        var run = Start($"{RunIt} --workers 0 --listen {address}");
        Start($"worker --join {address} --allow-commands --workers 1");
        UntilCalls(2);
        File.WriteAllText(PathOf("mesh/a.dat"), "6");
        Release();

        run.Exits(0);
        Assert.Equal([5, 5, 5], Column("y"));
    }

    [Fact]
    public async Task A_function_of_another_version_is_refused_by_a_folder_and_by_a_coordinator()
    {
        static Model Versioned(string version) => new("f", ["x"], ["y"], (x, y) => y[0] = x[0]) { Version = version };
        static SweepStudy StudyWith(Model model) => new() { Model = model, Parameters = { ["x"] = 1 } };

        await new Sweeper().RunAsync(StudyWith(Versioned("1")), PathOf("out"));
        var resuming = new Sweeper().RunAsync(StudyWith(Versioned("2")), PathOf("out"));
        Assert.Contains("from version 1 to 2", (await Assert.ThrowsAsync<InputException>(() => resuming)).Message);
        await new Sweeper().RunAsync(StudyWith(Versioned("2")), PathOf("out"), RunMode.AcceptChanges);

        string address = FreeAddress();
        var coordinator = new Sweeper
        {
            Node = new() { Listen = address, Workers = 0 },
        };
        var running = coordinator.RunAsync(StudyWith(Versioned("2")), PathOf("other"));
        var node = new NodeSettings { Join = address, ExitWhenDone = true };
        var outdated = new Sweeper(Versioned("1")) { Node = node }.WorkAsync();
        Assert.Contains("version 1 on the worker", (await Assert.ThrowsAsync<InputException>(() => outdated)).Message);
        await new Sweeper(Versioned("2")) { Node = node }
            .WorkAsync()
            .WaitAsync(HangTimeout);
        Assert.Equal(1, (await running).Done);
    }

    private void WriteMesh()
    {
        Directory.CreateDirectory(PathOf("mesh"));
        File.WriteAllText(PathOf("mesh/a.dat"), "5");
    }
}
