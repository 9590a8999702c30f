using AcidSweep.Engine;

namespace AcidSweep.Tests;

public class WireTests
{
    [Fact]
    public void The_bytes_of_version_1_do_not_change()
    {
        var frame = new Frame(FrameKind.Last, 5, 6, 7, WireFormat.Encode(new Hello("0.1.0", "a", 2, true)));
        Assert.Equal(
            "0100"
                + "02"
                + "0500000000000000"
                + "0600000000000000"
                + "0700000000000000"
                + "01"
                + "0200000000000000"
                + "0100000000000000"
                + "05302E312E30"
                + "0161",
            Convert.ToHexString(frame.ToBytes())
        );
        Assert.Equal(
            new Hello("0.1.0", "a", 2, true),
            WireFormat.Decode(Frame.FromBytes(frame.ToBytes()).Payload.ToArray(), [])
        );
    }

    [Fact]
    public void Rows_survive_the_wire_and_damaged_ones_are_refused()
    {
        var study = LoadExample("capacity-map.json", "parameters.r_on=[-1, 1]", "parameters.r_off=[0.1, 1]");
        using var solver = study.CreateSolver();
        var batch = solver.Solve(new(0, 4), TimeSpan.MaxValue, default);
        byte[] bytes = WireFormat.Encode(new Solved(9, batch, TimeSpan.FromSeconds(1))).ToArray();
        Assert.Equal(Printed(batch), Printed(((Solved)WireFormat.Decode(bytes, study.Shape.Tables)).Batch));
        var random = new Random(3);
        for (int i = 0; i < 5_000; i++)
        {
            byte[] damaged = i % 5 == 0 ? bytes[..random.Next(1, bytes.Length)] : [.. bytes];
            damaged[random.Next(i % 2 == 0 ? damaged.Length : Math.Min(40, damaged.Length))] = (byte)random.Next(256);
            Assert.True(
                Record.Exception(() => WireFormat.Decode(damaged, study.Shape.Tables)) is null or InvalidDataException
            );
        }

        static string Printed(RowBatch batch) =>
            string.Join(
                '\n',
                batch.Tables.SelectMany(rows =>
                    Enumerable.Range(0, rows.Count).Select(row => new Row(Results.Row(rows, row)))
                )
            );
    }

    [Fact]
    public void A_large_message_gets_through_a_small_window()
    {
        Queue<Frame> forward = new(),
            back = new();
        Link sender = new(1, forward.Enqueue),
            receiver = new(1, back.Enqueue);
        byte[] message = new byte[10_000_000],
            received = null;
        new Random(1).NextBytes(message);
        sender.Send(message);
        while (forward.TryDequeue(out var frame))
        {
            Assert.True(forward.Count < Link.Window && frame.ToBytes().Length < 128_000);
            received ??= receiver.Receive(frame);
            while (back.TryDequeue(out var reply))
            {
                sender.Receive(reply);
            }
        }

        Assert.True(message.AsSpan().SequenceEqual(received));
    }

    [Fact]
    public void The_loss_of_a_last_frame_shows_at_the_next_beat()
    {
        List<Frame> frames = [];
        var sender = new Link(1, frames.Add);
        sender.Send(new byte[1]);
        sender.Beat();
        Assert.Throws<InvalidDataException>(() => new Link(1, _ => { }).Receive(frames[1]));
    }
}
