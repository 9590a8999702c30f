using System.Text;

namespace AcidSweep.Tests;

/// <summary>The program model through the real command.</summary>
public class ProgramModelTests : Scratch
{
    /// <summary>It writes what it was given to a file that can be kept, and fails for n = 13.</summary>
    private const string Recorder = """
        printf '%s|' "$@" > given.log
        [ "$1" = 13 ] && { echo 'unlucky number' >&2; exit 4; }
        echo "y = $1"
        """;

    public ProgramModelTests() => Directory.CreateDirectory(PathOf("tmp"));

    private (string, string) OwnTemp => ("TMPDIR", PathOf("tmp"));

    private string[] ScratchFolders => Directory.GetDirectories(PathOf("tmp"), "acidsweep-*");

    [Fact]
    public void A_value_is_one_argument_and_reaches_no_shell()
    {
        string[] texts = ["two words", "$(touch hacked); `id` *", "", "{n} é\n\"q\""];
        string list = System.Text.Json.JsonSerializer.Serialize(texts);
        WriteProgram(
            Recorder,
            "'{n}', '{s}', '{fast}', '{n:.2e}'",
            $"'n': 9007199254740993, 'fast': true, 's': {list}"
        );
        Start("run study.json --out out", OwnTemp).Exits(0);

        Assert.Equal(
            texts.Select(text => $"9007199254740993|{text}|true|9.01e+15|"),
            texts.Select((_, index) => Kept(index))
        );
        Assert.Equal([9007199254740993, true, texts[3]], Query("SELECT n, fast, s FROM {out/results} WHERE index = 3"));
        Assert.Contains(
            "\"n\":9007199254740993,\"fast\":true,\"s\":\"two words\"",
            Start("export out --format jsonl").Exits(0).Output
        );
        Assert.Empty(ScratchFolders);
    }

    [Fact]
    public void A_template_is_filled_and_keeps_its_other_bytes()
    {
        File.WriteAllBytes(PathOf("in.template"), Encoding.Latin1.GetBytes("# durée {{s}}\r\nE = {n:.1f}\r\n"));
        File.WriteAllText(PathOf("stale.txt"), "E = 99");
        WriteProgram(
            "cp sub/in.cfg given.log; [ $2 = 2 ] || cp sub/in.cfg $1",
            "'stale.txt', '{n}'",
            "'n': [1, 2]",
            "'templates': {'sub/in.cfg': 'in.template'}, 'files': ['*.txt'], "
                + "'outputs': {'y': {'file': 'stale.txt', 'pattern': 'E = (.*)'}}"
        );
        Start("run study.json --out out").Exits(1).Says("did not write stale.txt");

        Assert.Equal(1, Rows("out")[0].Ok()["y"]);
        Assert.Equal(
            Encoding.Latin1.GetBytes("# durée {s}\r\nE = 2.0\r\n"),
            File.ReadAllBytes(PathOf("out/files/1/given.log"))
        );
        File.AppendAllText(PathOf("in.template"), "# changed");
        Start("run study.json --out out").Exits(2).Says("in.template has changed");
    }

    [Fact]
    public void Each_way_to_fail_costs_one_row_and_says_why()
    {
        const string Script = """
            case $1 in
              crash) echo 'matrix is singular' >&2; echo 'E = 1'; exit 3 ;;
              silent) echo 'nothing to report' ;;
              hang) sleep 600 ;;
              flood) yes ;;
              orphan) sleep 600 & echo 'E = 5' ;;
              locked) mkdir d; touch d/f; chmod 0 d; mkfifo pipe.log; ln -s / root.log; echo 'E = 6' ;;
            esac
            """;
        WriteProgram(
            Script,
            "'{how}'",
            "'how': ['crash', 'silent', 'hang', 'flood', 'orphan', 'locked']",
            "'timeout': 3, 'outputs': {'y': {'pattern': 'E = (.*)'}}"
        );
        Start("run study.json --out out --workers 3", OwnTemp).Exits(1).Says("acidsweep point study.json INDEX");

        var rows = Rows("out");
        Assert.Equal(
            "the program ended with exit code 3; its standard error ends: matrix is singular",
            rows[0].Message
        );
        Assert.Equal(
            "the pattern 'E = (.*)' for 'y' found nothing in standard output; its output ends: nothing to report",
            rows[1].Message
        );
        Assert.Equal(["failed", "failed", "timeout", "timeout", "ok"], rows[..5].Select(row => row.Status));
        Assert.Equal(5, rows[4]["y"]);
        Assert.Empty(ScratchFolders);
    }

    [Fact]
    public void A_program_that_is_not_there_stops_the_run_at_once()
    {
        WriteStudy("{'model': {'type': 'program', 'run': ['no-such-simulator'], 'outputs': ['y']}}");
        Start("run study.json --out out").Exits(2).Says("no executable 'no-such-simulator'");
        Assert.False(Directory.Exists(PathOf("out")));
    }

    [Fact]
    public void A_dry_run_shows_the_first_point_and_one_point_can_be_repeated_by_hand()
    {
        File.WriteAllText(PathOf("in.template"), "size {n:03d}\n");
        WriteProgram(
            Recorder,
            "'{n}', '{s}'",
            "'n': [12, 13], 's': ['a b'], 'unused': 1",
            "'templates': {'in.cfg': 'in.template'}, 'outputs': ['y']"
        );
        var dryRun = Start("run study.json --dry-run").Exits(0).Says("no argument or template has {unused}");
        Assert.Contains("command: sh sim.sh 12 'a b'\n  in.cfg:\n    size 012\n", dryRun.Output);
        Assert.False(Directory.Exists(PathOf("runs")));

        Assert.Contains("unlucky number", Start("point study.json 1").Exits(1).Says("runs/study-point-1").Output);
        Assert.Equal("size 013\n", File.ReadAllText(PathOf("runs/study-point-1/in.cfg")));
        Assert.Equal("unlucky number\n", File.ReadAllText(PathOf("runs/study-point-1/acidsweep.stderr")));
        Start("point study.json 0 --out runs/study-point-1").Exits(2).Says("new or empty folder");
    }

    [Fact]
    public void Kept_files_and_seeds_follow_their_points_through_every_change()
    {
        WriteProgram(Recorder, "'{n}', '{seed}'", "'n': [5, 13]", more: "'replicates': 2");
        Start("run study.json --out out").Exits(1);
        File.WriteAllText(PathOf("out/files/notes.txt"), "mine");

        const string Larger = "--set parameters.n=[0.5,13,5] --set replicates=3";
        Start($"run study.json --out out {Larger} --extend --retry-failed").Exits(1).Says("resuming: 2 of 9");
        Start($"run study.json --out fresh {Larger}").Exits(1);
        Assert.Equal(Export("fresh"), Export("out"));
        Assert.Equal(Rows("out").Select(row => $"{row["n"]}|{row["seed"]}|"), Enumerable.Range(0, 9).Select(Kept));

        Start("run study.json --out out --overwrite --set replicates=1").Exits(1);
        Assert.Equal(
            ["0", "1", "notes.txt"],
            Directory.GetFileSystemEntries(PathOf("out/files")).Select(Path.GetFileName).Order()
        );
    }

    [Fact]
    public void A_users_own_numbered_folders_are_not_taken_for_kept_files()
    {
        WriteProgram(Recorder, "'{n}'", "'n': 1");
        Directory.CreateDirectory(PathOf("out/files/2024"));
        Start("run study.json --out out --overwrite").Exits(2).Says("not from a run in this folder");
    }

    [Fact]
    public void A_worker_is_sent_the_files_and_sends_back_those_to_keep()
    {
        WriteProgram(
            "cat in.cfg > given.log; head -c 3000000 /dev/zero > big.log; echo 1",
            "",
            "'n': [9007199254740993, 2], 's': ['é']",
            "'templates': {'in.cfg': 'in.template'}, 'outputs': ['y']"
        );
        File.WriteAllText(PathOf("in.template"), "{n} {s}");
        string address = FreeAddress();
        var coordinator = Start($"run study.json --out out --workers 0 --listen {address}").Says("listening");
        File.Delete(PathOf("sim.sh"));
        File.Delete(PathOf("in.template"));
        Start($"worker --join {address} --allow-commands --exit-when-done", OwnTemp).Exits(0);
        coordinator.Exits(0);

        Assert.Equal([9007199254740993, 2], Results.Open(PathOf("out")).Integers("n"));
        Assert.Equal("9007199254740993 é", Kept(0));
        Assert.Equal(3_000_000, new FileInfo(PathOf("out/files/1/big.log")).Length);
        Until(() => ScratchFolders.Length == 0, () => "a scratch folder is left");
    }

    [Fact]
    public void A_kill_leaves_no_folder_and_no_program()
    {
        WriteProgram("echo $$ > \"$1.part\"; mv \"$1.part\" \"$1\"; exec sleep 600", $"'{PathOf("tmp/id")}'", "");
        var run = Start("run study.json --out out", OwnTemp);
        Until(() => File.Exists(PathOf("tmp/id")), () => run.Errors);
        string stat = $"/proc/{File.ReadAllText(PathOf("tmp/id")).Trim()}/cwd";
        Assert.NotEmpty(ScratchFolders);

        run.Signal("KILL");
        Until(() => ScratchFolders.Length == 0 && !Directory.Exists(stat), () => "something is left");
    }

    [Fact]
    public void A_folder_that_an_earlier_process_abandoned_is_removed()
    {
        Directory.CreateDirectory(PathOf("tmp/acidsweep-worker-old/files"));
        File.WriteAllBytes(PathOf($"tmp/acidsweep-worker-old/.in-use-on-{Environment.MachineName}"), [1]);
        WriteProgram(Recorder, "'{n}'", "'n': 1");
        Start("run study.json --out out", OwnTemp).Exits(0);
        Assert.Empty(ScratchFolders);
    }

    [Fact]
    public void A_program_can_be_optimized()
    {
        WriteProgram(
            "awk \"BEGIN { printf \\\"%.17g\\\", ($1 - 2)^2 + 1 }\"",
            "'{x}'",
            "",
            more: "'kind': 'optimize', 'minimize': 'y', 'over': {'x': {'min': 0, 'max': 5}}"
        );
        Start("run study.json --out out").Exits(0).Says("only a sweep stores");
        Near(2, Rows("out").Single()["x"], 1e-5);
    }

    [Fact]
    public void A_command_gets_a_tables_text_and_flags()
    {
        File.WriteAllText(PathOf("points.csv"), "x,solver,adaptive\n1,euler,TRUE\n1,rk4,FALSE\n");
        File.WriteAllText(
            PathOf("f.py"),
            """
            import json, sys
            for line in sys.stdin:
                p = json.loads(line)
                y = p["x"] * (4 if p["solver"] == "rk4" else 1) + (10 if p["adaptive"] is True else 0)
                print(json.dumps({**p, "y": y}), flush=True)
            """
        );
        WriteStudy(
            "{'model': {'type': 'command', 'run': ['python3', 'f.py'], 'outputs': ['y']}, "
                + "'design': {'type': 'table', 'file': 'points.csv'}}"
        );
        Start("run study.json --out out --workers 1").Exits(0);
        Assert.Equal([11, 4], Results.Open(PathOf("out")).Numbers("y"));
    }

    [Fact]
    public async Task A_typed_study_keeps_its_types_in_its_results_and_for_its_workers()
    {
        var study = new SweepStudy
        {
            Model = new ProgramSpec { Run = ["echo", "{id} {ok} {s} {on} {x}\n{n}"], Outputs = { ["y"] = new() } },
            Design = new TableDesign { Integers = { ["id"] = [long.MaxValue] }, Flags = { ["ok"] = [true] } },
            Parameters =
            {
                ["s"] = Values.Texts("1e3"),
                ["on"] = false,
                ["x"] = 2,
                ["n"] = Values.IntegerRange(1, 2, 5),
            },
        };
        var results = await new Sweeper().RunAsync(study, PathOf("out"));

        Assert.Equal([1, 2], results.Numbers("y"));
        var row = results.Rows().Last();
        Assert.Equal(
            [long.MaxValue, true, "1e3", false, 2.0, 2L],
            "id ok s on x n".Split(' ').Select(name => row[name])
        );
        var job = StudyLoader.BuiltIn.Prepare(study);
        var received = StudyLoader.BuiltIn.Parse(job.Source.Json, "study", Folder, job.Source.Files.ToDictionary());
        Assert.Equal(job.Shape.Tables[0].Columns, received.Shape.Tables[0].Columns);
    }

    [Fact]
    public void Exit_codes_are_known_even_if_the_run_was_started_with_SIGCHLD_ignored()
    {
        WriteProgram(Recorder, "'{n}'", "'n': {'from': 1, 'to': 40, 'step': 1}");
        const string Ignoring =
            "import os, signal, sys; signal.signal(17, signal.SIG_IGN); " + "os.execv(sys.argv[1], sys.argv[1:])";
        Start(["python3", "-c", Ignoring, Tool.Program, "run", "study.json", "--out", "out"]).Exits(1);
        Assert.Contains("exit code 4", Rows("out").Single(row => row.Status != "ok").Message);
    }

    [Fact]
    public void The_runtimes_own_way_to_start_a_program_keeps_its_output_its_errors_and_its_time_limit()
    {
        var process = new Formats.PortableProcess(["/bin/sh", "-c", "echo out; echo bad >&2; sleep 600"], Folder, null);
        using var program = new Formats.RunningProgram(process, timeout: 3, default);
        Assert.Equal("out", new Formats.SearchedText("", program.Read, [], default).LastLine);
        Assert.Equal(new(137, IsOverdue: true, "bad"), program.Finish());
    }

    [Theory]
    [InlineData("v\n3.10\n3.1\n", "'v': 'text'", "3.10 3.1")]
    [InlineData("v\n1\n2\nauto\n", "'v': 'text'", "1 2 auto")]
    [InlineData("v\n01\n02\n", "'v': 'number'", "1 2")]
    [InlineData("v\n#ff0000\nred\n# a comment\n#00ff00\n", "", "#ff0000 red #00ff00")]
    public void A_tables_cells_arrive_as_the_design_says(string table, string types, string expected)
    {
        WriteTableProgram(table, types);
        Start("run study.json --out out").Exits(0);
        Assert.Equal(expected, string.Join(' ', Rows("out").Select((_, index) => Kept(index))));
    }

    [Theory]
    [InlineData("v\n9007199254740993\n0.5\n", "", "line 2, column 1 ('v'): 9007199254740993 would be rounded")]
    [InlineData("v\n1\n2\nauto\n", "", "give the design \"types\": {\"v\": \"text\"}")]
    [InlineData("v;w\n9 007 199 254 740 993;1\n", "", "would be rounded")]
    [InlineData("v\n1\n", "'w': 'text'", "unknown column 'w'")]
    public void A_doubtful_column_is_refused(string table, string types, string cause)
    {
        WriteTableProgram(table, types);
        Start("run study.json --out out").Exits(2).Says(cause);
    }

    [Fact]
    public void A_folder_never_mixes_numbers_with_text()
    {
        WriteTableProgram("v\n01\n02\n", "'v': 'number'");
        Start("run study.json --out out").Exits(0);
        WriteTableProgram("v\n01\n02\n", "");
        Start("run study.json --out out").Exits(2).Says("\"types\": {\"v\": \"number\"}");
    }

    [Fact]
    public void A_file_that_is_too_large_to_keep_costs_no_value()
    {
        WriteProgram("truncate -s 300M big.log; echo 5", "'{n}'", "'n': 1");
        Start("run study.json --out out").Exits(0);
        Assert.Equal([5.0, true], Query("SELECT y, message LIKE 'big.log was not kept%' FROM {out/results}"));
    }

    [Fact]
    public void A_program_is_told_its_own_folder()
    {
        WriteStudy(
            """
            {'model': {'type': 'program', 'outputs': ['y'], 'run': ['python3', '-c',
               'import os; print(int(os.path.samefile(os.environ[\'PWD\'], os.getcwd())))']}}
            """
        );
        Start("run study.json --out out", ("PWD", Folder)).Exits(0);
        Assert.Equal([1.0], Query("SELECT y FROM {out/results}"));
    }

    [InstalledFact("ngspice")]
    public void The_circuit_simulator_agrees_with_the_closed_form()
    {
        Start([Tool.Program, "run", Example("ngspice/rlc.json"), "--out", "out"]).Exits(0);
        Assert.Equal([30L, true], Query("SELECT count(difference), max(abs(difference)) < 1e-5 FROM {out/results}"));
    }

    private string Kept(int index) => File.ReadAllText(PathOf($"out/files/{index}/given.log"));

    private void WriteTableProgram(string table, string types)
    {
        File.WriteAllText(PathOf("points.csv"), table);
        string declared = types.Length > 0 ? $", 'types': {{{types}}}" : "";
        string design = $"'design': {{'type': 'table', 'file': 'points.csv'{declared}}}";
        WriteProgram("printf %s \"$1\" >given.log; echo 1", "'{v}'", "", more: design);
    }

    private void WriteProgram(
        string script,
        string arguments,
        string parameters,
        string keys = "'outputs': ['y']",
        string more = ""
    )
    {
        File.WriteAllText(PathOf("sim.sh"), script);
        WriteStudy(
            $$"""
            {'model': {'type': 'program', 'run': ['sh', 'sim.sh', {{arguments}}], 'keep': ['*.log'], {{keys}} },
             'parameters': { {{parameters}} }, {{more}} }
            """
        );
    }
}
