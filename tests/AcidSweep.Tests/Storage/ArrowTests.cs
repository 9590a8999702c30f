using AcidSweep.Storage;
using ParquetSharp;
using Column = AcidSweep.Core.Column;

namespace AcidSweep.Tests;

/// <summary>Parts as Arrow's C++ reader sees them, which is the one that pandas uses.</summary>
public class ArrowTests : ScriptedStudy
{
    private static readonly TableSchema EveryType = new(
        "table",
        [.. Enum.GetValues<ColumnType>().Select(type => new Column($"{type}", type))]
    );

    [Fact]
    public void Every_type_is_read_with_its_nulls_and_its_bounds()
    {
        // In UTF-16 the emoji comes before the ligature, and in bytes after it.
        string[] texts = ["zebra", null, "Zebra", "\uFB01", "\U0001F600", "é"];
        double?[] numbers = [0, null, -2.5, -1e300, -5e-324, -1];
        using var rows = new RowBuffer(EveryType);
        foreach (var (row, text) in texts.Index())
        {
            rows.Add(row);
            rows.Set(row, 0, numbers[row] ?? double.NaN);
            rows.Set(row, 1, row == 1 ? double.NaN : row - 3);
            rows.Set(row, 2, row == 1 ? double.NaN : row % 2);
            rows.Set(row, 3, text);
        }

        using var reader = WriteAndOpen(rows);
        Assert.Equal([0, 1, 2, 3, 4, 5], Read<long>(reader, 0));
        Assert.Equal(numbers, Read<double?>(reader, 1));
        Assert.Equal([-3, null, -1, 0, 1, 2], Read<long?>(reader, 2));
        Assert.Equal([false, null, false, true, false, true], Read<bool?>(reader, 3));
        Assert.Equal(texts, Read<string>(reader, 4));

        using var group = reader.RowGroup(0);
        Statistics[] statistics =
        [
            .. Enumerable.Range(0, 5).Select(column => group.MetaData.GetColumnChunkMetaData(column).Statistics),
        ];
        Assert.Equal([0, 1, 1, 1, 1], statistics.Select(column => column.NullCount));
        Assert.Equal([0L, -1e300, -3L], statistics[..3].Select(column => column.MinUntyped));
        Assert.Equal([5L, 0.0, 2L], statistics[..3].Select(column => column.MaxUntyped));
        Assert.Equal("Zebra", TextOf(statistics[4].MinUntyped));
        Assert.Equal("\U0001F600", TextOf(statistics[4].MaxUntyped));
        Assert.All(Enumerable.Range(0, 5), column =>
            Assert.Equal(ColumnOrder.TypeDefinedOrder, reader.FileMetaData.Schema.Column(column).ColumnOrder)
        );
        Assert.Equal([1L], Query("SELECT count(*) FROM {.} WHERE Text = '\U0001F600'"));
    }

    [Fact]
    public void Columns_of_nothing_but_nulls_are_read()
    {
        using var rows = new RowBuffer(EveryType);
        rows.Add(7);
        using var reader = WriteAndOpen(rows);
        Assert.Equal([null], Read<double?>(reader, 1));
        Assert.Equal([null], Read<long?>(reader, 2));
        Assert.Equal([null], Read<bool?>(reader, 3));
        Assert.Equal([null], Read<string>(reader, 4));
    }

    [Fact]
    public void Runs_cycles_and_noise_of_any_length_are_read_back_by_every_reader()
    {
        var random = new Random(5);
        foreach (int length in (int[])[2, 7, 8, 9, 127, 128, 129, 130, 257, 1000, 5000, 70_000])
        {
            foreach (int distinct in (int[])[1, 2, 3, 300, int.MaxValue])
            {
                int?[] codes = [.. Pattern(random, distinct).Take(length)];
                using var rows = RowsOf(codes, firstIndex: random.NextInt64(1L << 50), step: random.Next(1, 3));
                AssertReadBack(rows, codes);
            }
        }
    }

    [Fact]
    public void A_telegraph_grid_takes_at_most_13_bytes_a_row()
    {
        const int Side = 400;
        string axis = $"{{'from':0.01,'to':10,'count':{Side},'scale':'log'}}";
        WriteStudy(StudyOf("telegraph", $"k_on={axis} k_off={axis}"));
        Start(RunIt).Exits(0);
        long bytes = PartFiles.List(PathOf("out"), "results").Sum(path => new FileInfo(path).Length);
        Assert.InRange(bytes, 8 * Side * Side, 13 * Side * Side);
        Assert.Equal([(long)Side * Side], Query("SELECT count(DISTINCT index) FROM {out/results} WHERE status = 'ok'"));
    }

    [Fact]
    public void During_a_run_every_part_is_whole_and_stays_as_it_was()
    {
        WriteModel("hold()\ntime.sleep(0.1)\ny = x * x");
        WriteSweep("{'from':0,'to':39,'step':1}");
        Hold();
        Start($"{RunIt} --workers 1");
        Dictionary<string, byte[]> seen = [];
        Until(() => ReadAll().Count == 40, () => "the run did not finish");
        Assert.True(seen.Count > 2);
        Assert.Equal(Enumerable.Range(0, 40).Select(x => (double?)x * x), ReadAll().Order());

        List<double?> ReadAll()
        {
            List<double?> values = [];
            foreach (string path in PartFiles.List(PathOf("out"), "results"))
            {
                Release();
                seen.TryAdd(path, File.ReadAllBytes(path));
                Assert.Equal(seen[path], File.ReadAllBytes(path));
                using var reader = new ParquetFileReader(path);
                values.AddRange(Read<double?>(reader, 2));
            }

            return values;
        }
    }

    /// <summary>Endless stretches of nulls, of one number, of numbers in a cycle, and of random ones.</summary>
    private static IEnumerable<int?> Pattern(Random random, int distinct)
    {
        while (true)
        {
            int kind = random.Next(4);
            int start = random.Next(distinct);
            int length = random.Next(1, 70);
            for (int i = 0; i < length; i++)
            {
                yield return kind switch
                {
                    0 => null,
                    1 => start,
                    2 => (int)((start + (long)i) % distinct),
                    _ => random.Next(distinct),
                };
            }
        }
    }

    private static double? NumberOf(int? code) => (code - 1) / 3.0;

    /// <summary>Most of these are too large for a double.</summary>
    private static long? IntegerOf(int? code) => ((long?)code - 1) * 4_000_000_001;

    private static bool? FlagOf(int? code) => code is null ? null : code % 2 == 0;

    private static string TextOf(int? code) =>
        code is null ? null
        : code == 1 ? ""
        : $"é{code}";

    private static RowBuffer RowsOf(int?[] codes, long firstIndex, int step)
    {
        var rows = new RowBuffer(EveryType);
        foreach (var (row, code) in codes.Index())
        {
            rows.Add(firstIndex + (step * row));
            if (code is not null)
            {
                rows.Set(row, 0, NumberOf(code).Value);
                rows.SetInteger(row, 1, IntegerOf(code).Value);
                rows.Set(row, 2, FlagOf(code).Value ? 1 : 0);
                rows.Set(row, 3, TextOf(code));
            }
        }

        return rows;
    }

    private static List<T> Read<T>(ParquetFileReader reader, int column)
    {
        List<T> values = [];
        for (int number = 0; number < reader.FileMetaData.NumRowGroups; number++)
        {
            using var group = reader.RowGroup(number);
            using var cells = group.Column(column).LogicalReader<T>();
            values.AddRange(cells.ReadAll((int)group.MetaData.NumRows));
        }

        return values;
    }

    private static string TextOf(object bound)
    {
        var text = (ByteArray)bound;
        return System.Runtime.InteropServices.Marshal.PtrToStringUTF8(text.Pointer, text.Length);
    }

    private void AssertReadBack(RowBuffer rows, int?[] codes)
    {
        using (var reader = WriteAndOpen(rows))
        {
            Assert.True(rows.Indices.SequenceEqual([.. Read<long>(reader, 0)]));
            Assert.True(codes.Select(NumberOf).SequenceEqual(Read<double?>(reader, 1)));
            Assert.True(codes.Select(IntegerOf).SequenceEqual(Read<long?>(reader, 2)));
            Assert.True(codes.Select(FlagOf).SequenceEqual(Read<bool?>(reader, 3)));
            Assert.True(codes.Select(TextOf).SequenceEqual(Read<string>(reader, 4)));
        }

        string ByDuckDb(string column) =>
            (string)
                Query($"SELECT string_agg({column}, ',' ORDER BY index) || '' FROM {{.}} HAVING count({column}) > 0")
                    .SingleOrDefault("");
        Assert.Equal(string.Join(',', rows.Indices.ToArray()), ByDuckDb("index"));
        Assert.Equal(string.Join(',', codes.Select(IntegerOf).OfType<long>()), ByDuckDb("\"Integer\""));
        Assert.Equal(string.Join(',', codes.Select(TextOf).OfType<string>()), ByDuckDb("\"Text\""));

        using var encoded = new GroupEncoder().Encode(rows);
        using var decoded = encoded.Decode();
        Assert.True(rows.Indices.SequenceEqual(decoded.Indices));
        Assert.True(rows.Numbers(0).SequenceEqual(decoded.Numbers(0)));
        Assert.True(rows.Numbers(1).SequenceEqual(decoded.Numbers(1)));
        Assert.True(rows.Numbers(2).SequenceEqual(decoded.Numbers(2)));
        Assert.True(rows.Texts(3).SequenceEqual(decoded.Texts(3)));
        File.Delete(PathOf("part.parquet"));
    }

    private ParquetFileReader WriteAndOpen(RowBuffer rows)
    {
        using var writer = new PartWriter(PathOf("part.parquet"), rows.Schema);
        writer.Write([rows]);
        writer.Publish(new());
        return new(PathOf("part.parquet"));
    }
}
