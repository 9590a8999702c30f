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

    private ParquetFileReader WriteAndOpen(RowBuffer rows)
    {
        using var writer = new PartWriter(PathOf("part.parquet"), rows.Schema);
        writer.Write([rows]);
        writer.Publish(new());
        return new(PathOf("part.parquet"));
    }
}
