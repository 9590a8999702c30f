using System.Buffers;
using System.Text;
using System.Text.Json;

namespace AcidSweep.Formats;

/// <summary>
/// Talks to one worker's copy of a program. After anything but a well-formed answer the program is replaced, so that no
/// answer can be taken for another point's.
/// </summary>
/// <param name="model">The program.</param>
/// <param name="wanted">The outputs to read from its answers.</param>
internal sealed class CommandEvaluator(CommandModel model, IReadOnlyList<string> wanted) : Evaluator
{
    /// <summary>A program that repeats a parameter may round it to a few digits, as R's jsonlite does.</summary>
    private const double EchoTolerance = 1e-4;

    private const string FlushAdvice =
        "the program seems not to flush its output: it only answered once its input was closed. "
        + "Flush after each line (in Python: print(..., flush=True))";

    private const string SlowStartWarning =
        "acidsweep: the program has not answered its first point yet. "
        + "If it is not just slow, it may not flush its output after each line.";

    /// <summary>Ctrl-C may reach a program that shares the terminal this long before it reaches this process.</summary>
    private static readonly TimeSpan InterruptDelay = TimeSpan.FromSeconds(0.2);

    /// <summary>Start-up times vary, so an idle copy is watched for twice a failed one's life, and this too.</summary>
    private static readonly TimeSpan StartUpMargin = TimeSpan.FromSeconds(0.3);

    private readonly ArrayBufferWriter<byte> request = new();
    private ChildProcess? child;

    /// <summary>Whether some copy of the program has answered, or has at least stayed up.</summary>
    private bool isKnownToStart;

    public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point)
    {
        WriteRequest(parameters);
        bool isUsedProcess = child is not null;
        var (answer, failure) = Ask(point.Stop);

        // What went wrong in a used process may be left over from the point before, so a fresh one is asked too.
        if (answer is null && isUsedProcess && failure.Status != Status.Timeout)
        {
            (answer, failure) = Ask(point.Stop);
        }

        if (answer is null)
        {
            return failure;
        }

        using (answer)
        {
            return FindWrongEcho(answer, parameters) is { } cause
                ? Fail(cause)
                : ReadOutputs(answer, parameters, outputs);
        }
    }

    public override void Dispose()
    {
        child?.Close();
        base.Dispose();
    }

    private static void WarnOfSlowStart() => Console.Error.WriteLine(SlowStartWarning);

    private static string ExplainMalformed(Reply reply)
    {
        string text = Spelling.Shorten(Encoding.UTF8.GetString(reply.Bytes.Span).Trim());
        if (reply.Kind == ReplyKind.Extra)
        {
            return $"the program wrote more than one line for one point, starting: {text}";
        }

        // Python writes these though JSON has no such numbers.
        bool isNotFinite =
            text.Contains("NaN", StringComparison.OrdinalIgnoreCase)
            || text.Contains("Infinity", StringComparison.Ordinal);
        return isNotFinite
            ? $"the program answered NaN or infinity: {text}"
            : $"the program's answer is not one JSON object on one line: {text}";
    }

    private void WriteRequest<T>(ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        request.ResetWrittenCount();
        using (var writer = new Utf8JsonWriter(request))
        {
            writer.WriteStartObject();
            for (int i = 0; i < parameters.Length; i++)
            {
                writer.WriteNumber(model.Parameters[i].Name, parameters[i].Value);
            }

            writer.WriteEndObject();
        }

        request.Write("\n"u8);
    }

    /// <summary>Sends the request, starting the program if need be. Without an answer, says what went wrong.</summary>
    private (ProgramAnswer? Answer, Outcome Failure) Ask(CancellationToken stop)
    {
        child ??= new ChildProcess(model);
        var reply = child.Exchange(request.WrittenSpan, model.Timeout, isKnownToStart ? null : WarnOfSlowStart, stop);
        stop.ThrowIfCancellationRequested();
        if (reply.Kind == ReplyKind.Line && ProgramAnswer.Parse(reply.Bytes) is { } answer)
        {
            isKnownToStart = true;
            return (answer, default);
        }

        var failure = reply.Kind switch
        {
            ReplyKind.Ended => FailAfterExit(child, stop),
            ReplyKind.Timeout or ReplyKind.Late => Fail(ExplainTimeout(reply), Status.Timeout),
            _ => Fail(ExplainMalformed(reply)),
        };
        return (null, failure);
    }

    private string ExplainTimeout(Reply reply)
    {
        double seconds = model.Timeout.TotalSeconds;
        if (reply.Kind == ReplyKind.Timeout)
        {
            return Invariant($"the program gave no answer within {seconds} s");
        }

        return isKnownToStart
            ? Invariant($"the program answered only after {seconds} s, once its input was closed")
            : FlushAdvice;
    }

    /// <summary>Fails the point that a program ended on, or the whole run if the program cannot start at all.</summary>
    private Outcome FailAfterExit(ChildProcess ended, CancellationToken stop)
    {
        var failure = Fail($"the program ended without answering (exit code {ended.ExitCode()})");
        if (!ChildProcess.HasOwnGroup)
        {
            stop.WaitHandle.WaitOne(InterruptDelay);
        }

        stop.ThrowIfCancellationRequested();
        if (!isKnownToStart && EndsUnasked(within: (2 * ended.Age) + StartUpMargin))
        {
            throw model.CannotStart(failure.Message!);
        }

        isKnownToStart = true;
        return failure;
    }

    /// <summary>A program that cannot start ends even if it is sent nothing. One that fails on a point waits.</summary>
    private bool EndsUnasked(TimeSpan within)
    {
        var idle = new ChildProcess(model);
        bool hasEnded = idle.EndsWithin(within);
        idle.Kill();
        return hasEnded;
    }

    /// <summary>An answer need not repeat the parameters, but if it does they must be this point's.</summary>
    private string? FindWrongEcho<T>(ProgramAnswer answer, ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        for (int i = 0; i < parameters.Length; i++)
        {
            string name = model.Parameters[i].Name;
            if (answer.Number(name) is not { } echo)
            {
                continue;
            }

            if (Math.Abs(echo - parameters[i].Value) > EchoTolerance * Math.Max(Math.Abs(echo), 1))
            {
                return Invariant($"the program's answer is for another point: it has {name} = {echo}");
            }
        }

        return null;
    }

    private Outcome ReadOutputs<T>(ProgramAnswer answer, ReadOnlySpan<T> parameters, Span<T> outputs)
        where T : unmanaged, IScalar<T>
    {
        for (int i = 0; i < wanted.Count; i++)
        {
            if (answer.Number(wanted[i]) is not { } value)
            {
                // A program that reports an error has answered its point, and is as fit for the next as before.
                string cause = answer.ExplainMissing(wanted[i]);
                return answer.ReportsError ? new(Status.Failed, CommandModel.Method, double.NaN, cause) : Fail(cause);
            }

            outputs[i] = value;
            if (T.Order > 0)
            {
                AddDerivatives(ref outputs[i], answer, wanted[i], parameters);
            }
        }

        return Outcome.Ok(CommandModel.Method, double.NaN);
    }

    /// <summary>The chain rule, with the program's first derivatives. It gives no higher ones.</summary>
    private void AddDerivatives<T>(ref T result, ProgramAnswer answer, string output, ReadOnlySpan<T> parameters)
        where T : unmanaged, IScalar<T>
    {
        for (int i = 0; i < parameters.Length; i++)
        {
            T term = 0.0;
            if (!parameters[i].IsConstant)
            {
                double slope = Slope(answer, output, model.Parameters[i].Name);
                term = parameters[i].Compose(0, slope, double.NaN, double.NaN);
            }

            result += term;
        }
    }

    /// <summary>
    /// The derivative "y_d_x", for which the first output may also have "d_x"; NaN if it is not given.
    /// </summary>
    private double Slope(ProgramAnswer answer, string output, string parameter)
    {
        double? slope = answer.Number($"{output}_d_{parameter}");
        if (output == model.Outputs[0].Name)
        {
            slope ??= answer.Number($"d_{parameter}");
        }

        return slope ?? double.NaN;
    }

    /// <summary>Ends the program, which also gathers the last of its standard error.</summary>
    private Outcome Fail(string cause, Status status = Status.Failed)
    {
        string lastErrors = child!.Kill();
        child = null;
        string message = lastErrors.Length == 0 ? cause : $"{cause}; its standard error ends: {lastErrors}";
        return new Outcome(status, CommandModel.Method, double.NaN, message);
    }
}
