using System.Buffers;
using System.Text;

namespace AcidSweep.Formats;

/// <summary>
/// Talks to one worker's copy of a program. After anything but a well-formed answer the program is replaced, so that no
/// answer can be taken for another point's.
/// </summary>
/// <param name="model">The program.</param>
/// <param name="wanted">The outputs to read from its answers.</param>
internal sealed class CommandEvaluator(CommandModel model, IReadOnlyList<string> wanted) : Evaluator
{
    private const string FlushAdvice =
        "the program seems not to flush its output: it only answered once its input was closed. "
        + "Flush after each line (in Python: print(..., flush=True))";

    private const string SlowStartWarning =
        "acidsweep: the program has not answered its first point yet. "
        + "If it is not just slow, it may not flush its output after each line.";

    private static bool hasWarned;

    private readonly ArrayBufferWriter<byte> request = new();
    private ChildProcess? child;

    /// <summary>It is kept for further passes, since one answer has all slopes.</summary>
    private Attempt latest;

    /// <summary>Whether some copy of the program has answered, or has at least stayed up.</summary>
    private bool isKnownToStart;

    /// <summary>Whether a fresh copy, which cannot have slipped, has echoed a parameter rounded.</summary>
    private bool isKnownToRound;

    /// <summary>The parameters of this request, and of the one before.</summary>
    private TypedValue[] asked = new TypedValue[model.Parameters.Count];
    private TypedValue[] askedBefore = new TypedValue[model.Parameters.Count];

    public static string EndedWith(int? exitCode) =>
        exitCode is null
            ? "the program closed its output without answering"
            : Invariant($"the program ended without answering (exit code {exitCode})");

    public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point)
    {
        if (!point.IsFurtherPass)
        {
            latest.Answer?.Dispose();
            latest = default;
            WriteRequest(parameters);
            var attempt = Ask(point.Stop);
            latest = attempt.MayBeChance ? Ask(point.Stop) : attempt;
        }

        return latest.Answer is { } answer ? ReadOutputs(answer, parameters, outputs) : latest.Failure;
    }

    public override void Dispose()
    {
        latest.Answer?.Dispose();
        child?.Close();
        base.Dispose();
    }

    /// <summary>Once is enough, however many threads have a long first point.</summary>
    private static void WarnOfSlowStart()
    {
        if (!Interlocked.Exchange(ref hasWarned, true))
        {
            Console.Error.WriteLine(SlowStartWarning);
        }
    }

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
        (asked, askedBefore) = (askedBefore, asked);
        for (int i = 0; i < parameters.Length; i++)
        {
            asked[i] = model.Parameters[i].Coding.Decode(parameters[i].Value);
        }

        request.ResetWrittenCount();
        Request.Write(model.Parameters, asked, request);
    }

    /// <summary>Sends the request, starting the program if need be.</summary>
    private Attempt Ask(CancellationToken stop)
    {
        // What goes wrong in a used process may be left over from the point before.
        bool isUsed = child is not null;
        child ??= new ChildProcess(model);
        var reply = child.Exchange(request.WrittenSpan, model.Timeout, isKnownToStart ? null : WarnOfSlowStart, stop);
        stop.ThrowIfCancellationRequested();
        if (reply.Kind == ReplyKind.Line && ProgramAnswer.Parse(reply.Bytes) is { } answer)
        {
            isKnownToStart = true;
            return CheckEcho(answer, isUsed);
        }

        return reply.Kind switch
        {
            ReplyKind.Ended => FailAfterExit(child, isUsed, stop),
            ReplyKind.Timeout or ReplyKind.Late => new(null, Fail(ExplainTimeout(reply), Status.Timeout)),
            _ => new(null, Fail(ExplainMalformed(reply)), MayBeChance: isUsed),
        };
    }

    private Attempt CheckEcho(ProgramAnswer answer, bool isUsed)
    {
        if (isUsed && EchoCheck.RepeatsPointBefore(answer, model.Parameters, asked, askedBefore))
        {
            answer.Dispose();
            return new(null, Fail("the program's answer is for another point"), MayBeChance: true);
        }

        if (EchoCheck.AllAreExact(answer, model.Parameters, asked))
        {
            return new(answer);
        }

        // An echo that fits the point before too has either been rounded or slipped. A fresh process shows which.
        string? wrong = EchoCheck.FirstWrong(answer, model.Parameters, asked);
        bool mayHaveSlipped =
            isUsed && !isKnownToRound && EchoCheck.FirstWrong(answer, model.Parameters, askedBefore) is null;
        if (wrong is null && !mayHaveSlipped)
        {
            isKnownToRound |= !isUsed;
            return new(answer);
        }

        string echo = wrong is null
            ? ""
            : $", or rounded too far: it has {wrong} = {Spelling.Shorten(answer.RawText(wrong))}";
        answer.Dispose();
        return new(null, Fail($"the program's answer is for another point{echo}"), MayBeChance: isUsed);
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
    private Attempt FailAfterExit(ChildProcess ended, bool isUsed, CancellationToken stop)
    {
        int? exitCode = ended.ExitCode();
        var life = ended.Age;
        var failure = Fail(EndedWith(exitCode));

        bool wasSignalled = ExitCodes.IsFromOutside(exitCode ?? 0);
        ExitCodes.WaitIfStopMayFollow(wasSignalled, hasFailed: true, stop);
        if (!isKnownToStart && !wasSignalled && StartTrial.EndsUnasked(model, life, stop))
        {
            throw model.CannotStart(failure.Message!);
        }

        isKnownToStart |= !wasSignalled;
        return new(null, failure, MayBeChance: isUsed || wasSignalled);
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
        return new Outcome(status, CommandModel.Method, double.NaN, ErrorTail.Appended(cause, lastErrors));
    }

    /// <summary>What came of asking once.</summary>
    /// <param name="Answer">The answer, or null.</param>
    /// <param name="Failure">Without an answer, what went wrong.</param>
    /// <param name="MayBeChance">Whether that may not be the point's fault, so that a fresh process should try.</param>
    private readonly record struct Attempt(ProgramAnswer? Answer, Outcome Failure = default, bool MayBeChance = false);
}
