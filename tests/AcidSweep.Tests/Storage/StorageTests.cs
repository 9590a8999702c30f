using AcidSweep.Engine;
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
        Assert.Equal(2, PartReader.List(PathOf("out"), "results").Length);
        Assert.Equal(
            [12L, 8L, 4L, 0L, "DOUBLE", "VARCHAR", "BIGINT"],
            Query(
                "SELECT count(*), count(information_rate), count(message), count(*) FILTER (isnan(error_estimate)), min(typeof(k_on)), min(typeof(region)), min(typeof(index)) FROM {out/results}"
            )
        );
    }

    [Fact]
    public void A_part_grows_without_moving_its_old_bytes_and_is_read_in_index_order()
    {
        using var folder = RunFolder.Open(PathOf("out"), Run.ManifestOf(map), false, false);
        using var writer = new ResultWriter(folder);
        using var solver = map.CreateSolver();
        byte[] before = [];
        foreach (long index in new long[] { 7, 2, 11, 0, 1, 3, 10, 4, 5, 9, 6, 8 })
        {
            writer.Add(solver.Solve(new(index, index + 1), TimeSpan.MaxValue, default));
            if (index % 2 == 0)
            {
                writer.Commit();
                byte[] after = File.ReadAllBytes(PartReader.List(PathOf("out"), "results").Single());
                Assert.True(after.AsSpan().StartsWith(before));
                before = after[..^(8 + BitConverter.ToInt32(after, after.Length - 8))];
            }
        }

        Assert.Equal(Solve(map).Select(row => row.ToString()), Rows("out").Select(row => row.ToString()));
        Assert.Equal((12, 4), (Results.Open(PathOf("out")).Done, Results.Open(PathOf("out")).Failed));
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
        Assert.Contains(
            "mine.parquet",
            Assert
                .Throws<InputException>(() =>
                    RunFolder.Open(PathOf("out"), Run.ManifestOf(map), overwrite: true, false)
                )
                .Message
        );
        Assert.Contains("repeats rows", Assert.Throws<InputException>(() => Results.Open(PathOf("out"))).Message);
        File.Delete(PathOf("out/results/mine.parquet"));
        File.WriteAllBytes(part, File.ReadAllBytes(part)[..100]);
        Assert.Contains("part-000000.parquet: cannot be read", Assert.Throws<InputException>(() => Write(map)).Message);
        Assert.Equal(100, new FileInfo(part).Length);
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
        Assert.Equal(cell, TextExport.CsvText(text));

    private void Write(Job study, params IndexRange[] ranges)
    {
        using var folder = RunFolder.Open(PathOf("out"), Run.ManifestOf(study), false, false);
        using var writer = new ResultWriter(folder);
        using var solver = study.CreateSolver();
        Array.ForEach(ranges, range => writer.Add(solver.Solve(range, TimeSpan.MaxValue, default)));
        writer.Commit();
    }
}
