using System.Diagnostics;
using System.Text;
using AcidSweep.Formats;

namespace AcidSweep.Tests;

public class ChildProcessTests
{
    [Fact]
    public void The_time_limit_is_measured_by_the_given_clock()
    {
        var child = new ChildProcess(Shell("read request; sleep 600"), new SteppingClock(secondsPerReading: 3600));
        int warnings = 0;
        var reply = child.Exchange("{}\n"u8, TimeSpan.FromSeconds(5.1), () => warnings++, CancellationToken.None);
        child.Kill();
        Assert.Equal(ReplyKind.Timeout, reply.Kind);
        Assert.Equal(1, warnings);
    }

    [Fact]
    public void No_answer_is_late_while_the_clock_stands_still()
    {
        var program = Shell("read request; sleep 0.2; echo $request; read more");
        var child = new ChildProcess(program, new SteppingClock(secondsPerReading: 0));
        var reply = child.Exchange("42\n"u8, TimeSpan.FromTicks(1), ifSlow: null, CancellationToken.None);
        string answer = Encoding.UTF8.GetString(reply.Bytes.Span);
        child.Kill();
        Assert.Equal(ReplyKind.Line, reply.Kind);
        Assert.Equal("42\n", answer);
    }

    [Fact]
    public void An_hour_for_which_the_machine_was_suspended_does_not_count()
    {
        var program = Shell("read request; sleep 0.2; echo $request; read more");
        var child = new ChildProcess(program, new SteppingClock(secondsPerReading: 3600));
        var reply = child.Exchange("42\n"u8, TimeSpan.FromMinutes(10), ifSlow: null, CancellationToken.None);
        child.Kill();
        Assert.Equal(ReplyKind.Line, reply.Kind);
    }

    private static CommandModel Shell(string script)
    {
        var spec = new CommandSpec { Run = ["sh", "-c", script], Outputs = ["y"] };
        return (CommandModel)spec.Define(StudyContext.ForTypedStudy(BuiltIns.Catalog), new KeyPath());
    }

    /// <summary>Its timers tick as usual, but its time moves only when it is read.</summary>
    private sealed class SteppingClock(int secondsPerReading) : TimeProvider
    {
        private long now;

        public override long GetTimestamp() => Interlocked.Add(ref now, secondsPerReading * Stopwatch.Frequency);
    }
}
