using AcidSweep.Storage;

namespace AcidSweep.Tests;

public class StorageTests : Scratch
{
    private readonly Job map = LoadExample(
        "capacity-map.json",
        "parameters.r_on=[-1, 0.5, 1]",
        "parameters.r_off=[0.1, 0.2, 0.3, 0.4]"
    );

    [Fact]
    public void DuckDB_reads_an_empty_run_and_one_whose_first_part_has_only_failed_rows()
    {
        Write(map);
        Assert.Equal([0L], Query("SELECT count(information_rate) FROM {out/results}"));
        Write(map, new IndexRange(0, 4));
        Write(map, new IndexRange(4, 12));
        Assert.Equal(3, PartFiles.List(PathOf("out"), "results").Length);
        Assert.Equal(
            [12L, 8L, 4L, 0L],
            Query(
                """
                SELECT count(*), count(information_rate), count(message), count(*) FILTER (isnan(error_estimate))
                FROM {out/results}
                """
            )
        );
        Assert.Equal(
            ["DOUBLE", "VARCHAR", "BIGINT"],
            Query("SELECT typeof(k_on), typeof(region), typeof(index) FROM {out/results}")
        );
    }

    [Fact]
    public void No_part_is_written_twice_and_all_are_read_in_index_order()
    {
        using var folder = Open(map);
        using var writer = new ResultWriter(folder);
        using var solver = map.CreateSolver();
        string[] before = [];
        foreach (long index in new long[] { 7, 2, 11, 0, 1, 3, 10, 4, 5, 9, 6, 8 })
        {
            writer.Add(solver.Solve(IndexRange.Of(index), TimeSpan.MaxValue, default));
            if (index % 2 == 0)
            {
                writer.Commit(folder.Session with { Seconds = 1 + before.Length }, isLast: false);
                string[] after = [.. PartFiles.List(PathOf("out"), "results").Select(File.ReadAllText)];
                Assert.Equal(before, after[..^1]);
                before = after;
            }
        }

        Assert.Equal(Solve(map).Select(row => row.ToString()), Rows("out").Select(row => row.ToString()));
        var results = Results.Open(PathOf("out"));
        Assert.Equal(12, results.Done);
        Assert.Equal(4, results.Failed);
    }

    [Theory]
    [InlineData("results")]
    [InlineData("steps")]
    public void An_index_that_a_crash_left_in_only_one_table_is_done_again(string lost)
    {
        Write(map, new IndexRange(0, 6));
        Write(map, new IndexRange(6, 12));
        File.Delete(PathOf($"out/{lost}/part-000001.parquet"));
        File.WriteAllText(PathOf("out/results/.part-000001.parquet.tmp"), "half a file");
        Write(map, new IndexRange(6, 12));
        Assert.Equal(
            [12L, (long)Solve(map, 1).Length],
            Query("SELECT (SELECT count(*) FROM {out/results}), (SELECT count(*) FROM {out/steps})")
        );
        Assert.Empty(Directory.GetFiles(PathOf("out/results"), "*.tmp"));
    }

    [Fact]
    public void Damaged_copied_and_foreign_files_are_named_and_left_alone()
    {
        Write(map, new IndexRange(0, 6));
        string part = PathOf("out/results/part-000000.parquet");
        File.Copy(part, PathOf("out/results/mine.parquet"));
        Assert.Contains("mine.parquet", RefusalOf(() => Open(map, overwrite: true)));
        Assert.Contains("repeats rows", RefusalOf(() => Results.Open(PathOf("out"))));

        File.Delete(PathOf("out/results/mine.parquet"));
        File.WriteAllBytes(part, File.ReadAllBytes(part)[..100]);
        Assert.Contains("part-000000.parquet: cannot be read", RefusalOf(() => Write(map)));
        Assert.Equal(100, new FileInfo(part).Length);
    }

    [Fact]
    public void Overwriting_deletes_the_tables_that_the_record_names_and_nothing_else()
    {
        var tables = map.Shape.Tables;
        var shape = map.Shape with { Tables = [tables[0], tables[1] with { Name = "novel" }] };
        Write(map with { Plan = map.Plan with { Shape = shape } }, new IndexRange(0, 12));
        CopyPart("novel", "out/novel-copy");
        File.WriteAllText(PathOf("out/novel/notes.txt"), "mine");

        Open(OnePoint(), overwrite: true).Dispose();
        Assert.Equal(
            [".lock", "log.jsonl", "novel-copy/part-000000.parquet", "novel/notes.txt", "run.json"],
            FilesIn("out")
        );
    }

    [Theory]
    [InlineData("{\"format_version\": 1, \"shape\": {")]
    [InlineData("{\"format_version\": 2}")]
    [InlineData("")]
    public void Overwriting_without_a_readable_record_deletes_only_what_a_run_made(string record)
    {
        Write(map, new IndexRange(0, 12));
        CopyPart("results", "out/backup");
        CopyPart("steps", "elsewhere");
        Directory.CreateSymbolicLink(PathOf("out/link"), PathOf("elsewhere"));
        Directory.CreateDirectory(PathOf("out/empty"));
        Directory.CreateDirectory(PathOf("out/mine"));
        Query($"COPY (SELECT 1 AS index) TO '{PathOf("out/mine/part-000000.parquet")}'");
        File.WriteAllText(PathOf("out/run.json"), record);

        Open(OnePoint(), overwrite: true).Dispose();
        Assert.Equal(
            [
                ".lock",
                "backup/part-000000.parquet",
                "link/part-000000.parquet",
                "log.jsonl",
                "mine/part-000000.parquet",
                "run.json",
            ],
            FilesIn("out")
        );
        Assert.False(Directory.Exists(PathOf("out/steps")));
        Assert.True(Directory.Exists(PathOf("out/empty")));
    }

    [Fact]
    public void A_table_name_in_the_record_cannot_lead_out_of_the_folder()
    {
        Write(map, new IndexRange(0, 12));
        CopyPart("steps", "elsewhere");
        string record = File.ReadAllText(PathOf("out/run.json"));
        File.WriteAllText(PathOf("out/run.json"), record.Replace("\"steps\"", "\"../elsewhere\""));

        Open(OnePoint(), overwrite: true).Dispose();
        Assert.Equal(["part-000000.parquet"], FilesIn("elsewhere"));
    }

    [Fact]
    public void Results_of_format_1_open_whole_and_resume()
    {
        CopyFolder(DataPath("format-1"));
        Assert.Equal(File.ReadAllText(PathOf("expected.csv")), Export("out"));
        Start("run study.json --out out --retry-failed").Exits(1).Says("resuming: 2 of 4");
        Assert.Equal(File.ReadAllText(PathOf("expected.csv")), Export("out"));
    }

    [Theory]
    [InlineData("=1+1", "\"'=1+1\"")]
    [InlineData(" @SUM(A1)", "\" '@SUM(A1)\"")]
    [InlineData("a;-2\"", "\"a;'-2\"\"\"")]
    [InlineData("\t+1", "\"'\t'+1\"")]
    [InlineData("plain text", "plain text")]
    [InlineData("monte-carlo", "monte-carlo")]
    public void Exported_text_cannot_become_a_formula(string text, string cell) =>
        Assert.Equal(cell, CsvText.Escape(text));

    private static Job OnePoint() => Parse(StudyOf("telegraph", "k_on=1 k_off=2"));

    private static string RefusalOf(Action action) => Assert.Throws<InputException>(action).Message;

    private IEnumerable<string> FilesIn(string folder) =>
        Directory
            .GetFiles(PathOf(folder), "*", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(PathOf(folder), file))
            .Order(StringComparer.Ordinal);

    private void CopyPart(string table, string folder)
    {
        Directory.CreateDirectory(PathOf(folder));
        File.Copy(PathOf($"out/{table}/part-000000.parquet"), PathOf($"{folder}/part-000000.parquet"));
    }

    private RunFolder Open(Job study, bool overwrite = false) =>
        RunFolder.Open(PathOf("out"), study, new(overwrite), TimeProvider.System);

    /// <summary>One session, which solves these ranges and commits.</summary>
    private void Write(Job study, params IndexRange[] ranges)
    {
        using var folder = Open(study);
        using var writer = new ResultWriter(folder);
        using var solver = study.CreateSolver();
        foreach (var range in ranges)
        {
            writer.Add(solver.Solve(range, TimeSpan.MaxValue, default));
        }

        writer.Commit(folder.Session, isLast: true);
    }
}
