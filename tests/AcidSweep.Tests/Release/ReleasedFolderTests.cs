using AcidSweep.Storage;

namespace AcidSweep.Tests;

/// <summary>Folders that release 0.1.0 wrote open whole, are reported on, and resume.</summary>
public class ReleasedFolderTests : Scratch
{
    public static TheoryData<string> Finished =>
        [.. Directory.GetDirectories(Released.PathOf("folders")).Select(Path.GetFileName).Except(["interrupted"])];

    [Theory]
    [MemberData(nameof(Finished))]
    public void A_finished_folder_opens_whole_and_a_resume_changes_no_row(string name)
    {
        CopyHere(name);
        AssertExportsAreTheReleases();
        int exitCode = Results.Open(PathOf("out")).Failed > 0 ? 1 : 0;
        Assert.Contains("finished", Start("status out").Exits(exitCode).Output);

        Start("run study.json --out out").Exits(exitCode).Says("nothing was left to do");
        AssertExportsAreTheReleases();
    }

    [Theory]
    [MemberData(nameof(Finished))]
    public void A_folder_that_has_lost_its_rows_gets_the_same_ones_again(string name)
    {
        CopyHere(name);
        int exitCode = Results.Open(PathOf("out")).Failed > 0 ? 1 : 0;
        File.Delete(PathOf("out/results/part-000000.parquet"));

        Start("run study.json --out out").Exits(exitCode);
        AssertAnswersAreTheReleases(name);
    }

    [Fact]
    public void An_interrupted_run_keeps_its_rows_and_is_finished()
    {
        CopyHere("interrupted");
        string stored = Export("out");

        Start("run study.json --out out").Exits(0).Says("resuming: 3 of 8");
        Assert.StartsWith(stored, Export("out"));
        AssertAnswersAreTheReleases("interrupted");
        Assert.Equal([8L], Query("SELECT count(DISTINCT index) FROM {out/steps}"));
    }

    [Theory]
    [InlineData("sweep-of-two-models", "wasserstein information_rate difference")]
    [InlineData(
        "optimize",
        "regions markov_information_rate donsoff_information_rate difference "
            + "markov_k_on markov_k_off donsoff_k_on donsoff_k_off paths ascent"
    )]
    [InlineData("sweep", "information_rate d_k_on d_k_off")]
    [InlineData("nullcline", "nullclines")]
    [InlineData("distribution", "pdf cdf")]
    [InlineData("simulate", "counts intensity")]
    [InlineData("filter", "intensity states posterior")]
    [InlineData("fit", "log_likelihood base jump paths ascent")]
    [InlineData("interrupted", "y x ascent")]
    public void A_folder_gets_the_figures_that_it_always_had(string name, string figures)
    {
        CopyHere(name);
        string record = File.ReadAllText(PathOf("out/run.json"));

        Start("report out").Exits(0);
        var drawn = Directory.GetFiles(PathOf("out/figures"), "*.svg").Order();
        Assert.Equal(figures.Split(' '), drawn.Select(file => Path.GetFileNameWithoutExtension(file)[3..]).Distinct());
        Assert.Equal(record, File.ReadAllText(PathOf("out/run.json")));
    }

    [Theory]
    [MemberData(nameof(Finished))]
    public void A_folders_columns_get_the_roles_that_its_study_would_give_them_today(string name)
    {
        var stored = new StoredRun(Released.PathOf($"folders/{name}/out")).Shape;
        var planned = StudyLoader.BuiltIn.Load(Released.PathOf($"folders/{name}/study.json")).Shape;
        Assert.Equal(RolesOf(planned), RolesOf(stored));

        static IEnumerable<string> RolesOf(StudyShape shape) =>
            from table in shape.Tables
            from column in table.Columns
            where column.Optional != true
            select $"{table.Name}.{column.Name}: {column.Role} {column.Quantity} {column.Model} {column.Unit}";
    }

    [Fact]
    public void A_folder_with_a_parameter_called_region_gets_its_report()
    {
        CopyHere("optimize-an-expression");
        Start("report out").Exits(0);
        Assert.Contains("objective against region", File.ReadAllText(PathOf("out/report.html")));
    }

    [Fact]
    public void A_folder_goes_on_with_its_column_types_and_a_new_one_has_todays()
    {
        const string Types = "SELECT DISTINCT typeof(n), typeof(x), typeof(run), typeof(fast), typeof(id) FROM ";
        CopyHere("table-with-types");
        File.Delete(PathOf("out/results/part-000000.parquet"));
        Start("run study.json --out out").Exits(0);
        Start("run study.json --out new").Exits(0);

        Assert.Equal(["DOUBLE", "DOUBLE", "DOUBLE", "VARCHAR", "VARCHAR"], Query(Types + "{out/results}"));
        Assert.Equal(["BIGINT", "BIGINT", "BIGINT", "BOOLEAN", "BIGINT"], Query(Types + "{new/results}"));

        // What a program read of the release's folder, it can read of the new one.
        var (old, fresh) = (Results.Open(PathOf("out")), Results.Open(PathOf("new")));
        Assert.Equal(old.Numbers("n"), fresh.Numbers("n"));
        Assert.Equal(old.Texts("id"), fresh.Texts("id"));
        Assert.Equal(old.Rows().Select(row => (double)row["x"]), fresh.Rows().Select(row => (double)row["x"]));
    }

    [Fact]
    public void A_folder_with_other_column_types_can_be_extended()
    {
        CopyHere("table-with-types");
        Start("run study.json --out out").Exits(0);
        Start("run study.json --out out --extend --set parameters.n=[0,1,2]").Exits(0).Says("resuming: 4 of 6");
        Start("run study.json --out new --set parameters.n=[0,1,2]").Exits(0);
        Assert.Equal(Export("new"), Export("out"));
    }

    [Fact]
    public void A_fit_goes_on_without_the_tables_that_it_lacks_and_gains_them_when_it_is_extended()
    {
        CopyHere("fit");
        File.Delete(PathOf("out/results/part-000000.parquet"));
        Start("run study.json --out out").Exits(0);
        Assert.False(Directory.Exists(PathOf("out/fitted")));

        Start("run study.json --out out --extend --set parameters.decay=[1,2,3]").Exits(0).Says("resuming: 2 of 3");
        Assert.Equal([3L, 1L], Query("SELECT count(*), count(standard_error_base) FROM {out/results}"));
        Assert.Equal([2L, 2L], Query("SELECT min(index), max(index) FROM {out/rescaled}"));
        Start("report out").Exits(0);
    }

    private void CopyHere(string name) => CopyFolder(Released.PathOf($"folders/{name}"));

    private string JsonLines(string table) => Start($"export out --table {table} --format jsonl").Exits(0).Output;

    private void AssertExportsAreTheReleases()
    {
        string[] exports = Directory.GetFiles(Folder, "*.jsonl");
        Assert.NotEmpty(exports);
        Assert.All(exports, file =>
            Assert.Equal(File.ReadAllText(file), JsonLines(Path.GetFileNameWithoutExtension(file)))
        );
    }

    private void AssertAnswersAreTheReleases(string name)
    {
        var released = Released.ParseLines(File.ReadAllText(PathOf("results.jsonl")));
        var today = Released.ParseLines(JsonLines("results"));
        Assert.Equal(released.Length, today.Length);
        Assert.All(released, (cells, row) =>
            Released.AssertSameAnswer(Corrections.Apply(name, row, cells), today[row])
        );
    }
}
