using System.Security.Cryptography;
using AcidSweep.Engine;
using AcidSweep.Storage;

namespace AcidSweep.Tests;

public class WireTests
{
    [Fact]
    public void The_bytes_of_a_frame_do_not_change()
    {
        var frame = new Frame(FrameKind.Last, Session: 5, Sequence: 6, Acknowledged: 7, Payload: new byte[] { 0xAB });
        byte[] bytes = FromHex("0500 02 0500000000000000 0600000000000000 0700000000000000 AB");
        Assert.Equal(bytes, frame.ToBytes());
        Assert.Equal(bytes, Frame.FromBytes(bytes).ToBytes());
    }

    [Fact]
    public void The_bytes_of_the_messages_of_version_5_do_not_change()
    {
        AssertBytes(
            new Hello("0.1", "a", 2, true, Guid.AllBitsSet, "k"),
            "01 03302E31 0161 02000000 01 FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF 016B"
        );
        var study = new SentStudy("{}", "a", "/", new() { ["f"] = [9] }, [new("g", "h", true, false, [8])]);
        AssertBytes(
            new Assignment("k", true, new() { ["m"] = new("1", "a", "b") }, study),
            "02 016B 01 01000000 016D 0131 0161 0162 01 027B7D 0161 012F"
                + " 01000000 0166 01000000 09 01000000 0167 0168 01 00 01 01000000 08"
        );
        AssertBytes(
            new Accepted([new(-1, new(2, 3), TimeSpan.FromTicks(4))]),
            "03 01000000 FFFFFFFFFFFFFFFF 0200000000000000 0300000000000000 0400000000000000 00000000"
        );
        AssertBytes(
            new Lease(1, new(2, 3), TimeSpan.FromTicks(4)) { Calls = [new(5, 6, 7, [1.0], [])] },
            "04 0100000000000000 0200000000000000 0300000000000000 0400000000000000"
                + " 01000000 0500000000000000 06000000 07000000 01000000 000000000000F03F 00000000"
        );
        AssertBytes(new WorkerUnusable("no"), "06 026E6F");
        AssertBytes(new Goodbye(Finished: true, "a"), "07 01 0161");
        AssertBytes(new Returned(1, 2), "08 0100000000000000 0200000000000000");
        AssertBytes(new Cancel(1), "09 0100000000000000");
        AssertBytes(new Safe(1), "0A 0100000000000000");
    }

    [Fact]
    public void The_bytes_of_rows_of_version_5_do_not_change()
    {
        var table = new TableSchema("table", [new("number"), new("text", ColumnType.Text)]);
        using var rows = new RowBuffer(table);
        foreach (string text in new[] { "a", "a", null })
        {
            int row = rows.Add(3);
            rows.Set(row, 0, 1.0);
            rows.Set(row, 1, text);
        }

        AssertBytes(
            new Solved(1, new RowBatch(new(3, 4), [rows]), TimeSpan.FromTicks(2)),
            "05 0100000000000000 00 0300000000000000 0400000000000000"
                + " 03000000 0300000000000000 0300000000000000 0300000000000000"
                + " 000000000000F03F 000000000000F03F 000000000000F03F"
                + " 02 01 0161 01 00 00 00000000 00 00 00 0200000000000000",
            table
        );
    }

    [Theory]
    [InlineData(3, "logs/a.log", true)]
    [InlineData(4, "a.log", false)]
    [InlineData(3, "../../a.log", false)]
    [InlineData(3, "/tmp/a.log", false)]
    [InlineData(3, "", false)]
    public void A_kept_file_arrives_only_if_it_belongs_in_its_points_folder(long index, string name, bool arrives)
    {
        var batch = new RowBatch(new(3, 4), []) { Files = [new(index, name, [1, 2])] };
        byte[] bytes = WireFormat.Encode(new Solved(1, batch, TimeSpan.Zero)).ToArray();
        if (arrives)
        {
            Assert.Equivalent(batch.Files, ((Solved)Decode(bytes, [])).Batch.Files);
        }
        else
        {
            Assert.Throws<InvalidDataException>(() => Decode(bytes, []));
        }
    }

    [Fact]
    public void Rows_survive_the_wire_and_damaged_ones_are_refused()
    {
        var job = LoadExample("capacity-map.json", "parameters.r_on=[-1, 1]", "parameters.r_off=[0.1, 1]");
        using var solver = job.CreateSolver();
        var batch = solver.Solve(new(0, 4), TimeSpan.MaxValue, default);
        byte[] bytes = WireFormat.Encode(new Solved(9, batch, TimeSpan.FromSeconds(1))).ToArray();
        var decoded = (Solved)Decode(bytes, job.Shape.Tables);
        Assert.Equal(batch.Tables.SelectMany(Printed), decoded.Batch.Tables.SelectMany(Printed));

        // Every fifth message is cut short, and every second is damaged among the counts at its start.
        var random = new Random(3);
        for (int i = 0; i < 5_000; i++)
        {
            byte[] damaged = i % 5 == 0 ? bytes[..random.Next(1, bytes.Length)] : [.. bytes];
            int reach = i % 2 == 0 ? damaged.Length : Math.Min(40, damaged.Length);
            damaged[random.Next(reach)] = (byte)random.Next(256);
            var error = Record.Exception(() => Decode(damaged, job.Shape.Tables));
            Assert.True(error is null or InvalidDataException, $"{error}");
        }
    }

    [Fact]
    public void Encoded_rows_survive_the_wire_and_can_be_cut()
    {
        var job = Parse(StudyOf("telegraph", "k_on=[1,-1,2] k_off={'from':0.1,'to':1,'count':2000}"));
        using var solver = job.CreateSolver();
        using var plain = solver.Solve(new(0, 6000), TimeSpan.MaxValue, default);
        using var encoded = new BatchEncoder().Encode(plain.Slice(plain.Range));
        byte[] bytes = WireFormat.Encode(new Solved(9, encoded, TimeSpan.Zero)).ToArray();
        using var arrived = ((Solved)Decode(bytes, job.Shape.Tables)).Batch;

        // The coordinator sees the invalid rows, and the last one that is ok.
        Assert.Equal([.. Enumerable.Range(2000, 2000), 5999], arrived.MainTable.Indices.ToArray().Select(i => (int)i));
        Assert.Equal(Printed(plain.MainTable), Printed(arrived.Encoded.Decode()));
        var part = new IndexRange(1990, 2010);
        Assert.Equal(Printed(plain.Slice(part).MainTable), Printed(arrived.Slice(part).MainTable));
        Assert.Throws<InvalidDataException>(() => Decode(bytes[..^100], job.Shape.Tables));
    }

    [Fact]
    public void A_large_message_gets_through_a_small_window()
    {
        const int AkkaFrameLimit = 128_000;
        Queue<Frame> forward = new();
        Queue<Frame> back = new();
        var sender = new Link(1, forward.Enqueue);
        var receiver = new Link(1, back.Enqueue);
        byte[] message = new byte[10_000_000];
        new Random(1).NextBytes(message);

        sender.Send(message);
        Stream received = null;
        while (forward.TryDequeue(out var frame))
        {
            Assert.True(forward.Count < Link.Window);
            Assert.True(frame.ToBytes().Length < AkkaFrameLimit);
            received ??= receiver.Receive(frame);
            while (back.TryDequeue(out var reply))
            {
                sender.Receive(reply);
            }
        }

        Assert.Equal(SHA256.HashData(message), SHA256.HashData(received));
    }

    [Fact]
    public void The_loss_of_a_last_frame_shows_at_the_next_beat()
    {
        List<Frame> frames = [];
        var sender = new Link(1, frames.Add);
        sender.Send(new byte[1]);
        sender.Beat();

        var receiver = new Link(1, _ => { });
        Assert.Throws<InvalidDataException>(() => receiver.Receive(frames[1]));
    }

    private static object Decode(byte[] bytes, IReadOnlyList<TableSchema> tables) =>
        WireFormat.Decode(new MemoryStream(bytes), tables);

    private static byte[] FromHex(string hex) => Convert.FromHexString(hex.Replace(" ", ""));

    /// <summary>Asserts that a message is written as these bytes, and that they are read as that message.</summary>
    private static void AssertBytes(object message, string hex, params TableSchema[] tables)
    {
        byte[] bytes = FromHex(hex);
        Assert.Equal(bytes, WireFormat.Encode(message).ToArray());
        Assert.Equal(bytes, WireFormat.Encode(Decode(bytes, tables)).ToArray());
    }

    private static IEnumerable<string> Printed(RowBuffer rows) =>
        Enumerable.Range(0, rows.Count).Select(row => new Row(Results.Row(rows, row)).ToString());
}
