using System.Text.Json;

namespace AcidSweep.Tests;

public class RunTests : Scratch
{
    [Fact]
    public void The_first_example_reaches_DuckDB_right_to_nine_digits()
    {
        var run = Start($"run {Example("dark-current.json")}")
            .Exits(0)
            .Says("pandas.read_parquet('runs/dark-current/results')");
        Assert.Empty(run.Output);
        Assert.Equal(
            [82L, 82L],
            Query(
                $$"""
                SELECT count(*), count(*) FILTER (abs(ours.information_rate / theirs.information_rate - 1) < 1e-9)
                FROM {runs/dark-current/results} ours JOIN '{{DataPath(
                    "paper-dark-current.csv"
                )}}' theirs USING (k_on, k_off, dark)
                """
            )
        );
    }

    [Fact]
    public void A_run_that_is_killed_and_interrupted_ends_as_an_undisturbed_one_and_is_readable_throughout()
    {
        string run =
            $"run {Example("capacity-map.json")} --set parameters.dark=0.3 --set parameters.r_on.step=0.005 --set parameters.r_off.step=0.00125";
        foreach (var (signal, code) in new[] { ("KILL", 137), ("INT", 130), ("TERM", 130) })
        {
            long before = Stored("out");
            var tool = Start($"{run} --out out --workers 1");
            Until(
                () =>
                    Directory.Exists(PathOf("out/results"))
                    && Directory.GetFiles(PathOf("out/results"), "*.parquet").Length > 0
                    && Distinct() > before,
                () => tool.Errors
            );
            tool.Signal(signal).Exits(code);
        }

        Start($"{run} --out out --workers 3").Exits(0);
        Start($"{run} --out calm").Exits(0);
        AssertSameRows("out", "calm");
        AssertSameRows("out", "calm", "steps");

        long Distinct() =>
            Query("SELECT count(*), count(DISTINCT index) FROM {out/results}") is [long rows, long indices]
            && rows == indices
                ? rows
                : throw new InvalidDataException("a row is there twice");
    }

    [Fact]
    public void A_write_that_fails_stops_the_run_plainly_and_it_resumes()
    {
        WriteStudy(
            StudyOf("telegraph", "k_on={'from':0.01,'to':10,'count':1500} k_off={'from':0.01,'to':10,'count':1000}")
        );

        // A limit on file size stands in for a full disk. The runtime maps its code through a file unless told not to.
        Start(
                ["sh", "-c", $"ulimit -f 4000; exec '{Tool.Program}' run study.json --out out"],
                ("DOTNET_EnableWriteXorExecute", "0")
            )
            .Exits(3)
            .Says("the same command resumes");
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
}
