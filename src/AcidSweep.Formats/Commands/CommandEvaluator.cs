using System.Buffers;
using System.Diagnostics;
using System.Text;
using System.Text.Json;

namespace AcidSweep.Formats;

/// <summary>
/// Talks to one worker's copy of a program. After anything but a well-formed answer the program is replaced, so that no
/// answer can be taken for another point's.
/// </summary>
internal sealed class CommandEvaluator(CommandModel model, IReadOnlyList<string> wanted) : Evaluator
{
    private const string FlushAdvice =
        "the program seems not to flush its output: it only answered once its input was closed. Flush after each line (in Python: print(..., flush=True))";

    private readonly ArrayBufferWriter<byte> request = new();
    private ChildProcess? child;
    private bool everAnswered;

    public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point)
    {
        WriteRequest(parameters);
        bool used = child is not null;
        var (answer, failure) = Ask(point.Stop);

        // What went wrong in a used process may be left over from the point before.
        if (answer is null && used && failure.Status != Status.Timeout)
        {
            (answer, failure) = Ask(point.Stop);
        }

        if (answer is null)
        {
            return failure;
        }

        using (answer)
        {
            for (int j = 0; j < parameters.Length; j++)
            {
                if (
                    Number(answer.RootElement, model.Parameters[j].Name) is { } echo
                    && Math.Abs(echo - parameters[j].Value) > 1e-4 * Math.Max(Math.Abs(echo), 1)
                )
                {
                    return Fail(
                        Invariant(
                            $"the program's answer is for another point: it has {model.Parameters[j].Name} = {echo}"
                        )
                    );
                }
            }

            for (int i = 0; i < wanted.Count; i++)
            {
                if (Number(answer.RootElement, wanted[i]) is not { } value)
                {
                    return Fail(
                        answer.RootElement.TryGetProperty("error", out var error)
                            ? $"the program reports: {Spelling.Shorten(error.ToString(), 300)}"
                        : answer.RootElement.TryGetProperty(wanted[i], out var other)
                            ? $"the program's '{wanted[i]}' is {Spelling.Shorten(other.GetRawText())}, not a finite number"
                        : $"the program's answer has no '{wanted[i]}': {Spelling.Shorten(answer.RootElement.GetRawText())}"
                    );
                }

                outputs[i] = value;
                for (int j = 0; j < parameters.Length && T.Order > 0; j++)
                {
                    outputs[i] += parameters[j].IsConstant
                        ? 0.0
                        : parameters[j]
                            .Compose(
                                0,
                                Slope(answer.RootElement, wanted[i], model.Parameters[j].Name),
                                double.NaN,
                                double.NaN
                            );
                }
            }
        }

        return Outcome.Ok(CommandModel.Method, double.NaN);
    }

    public override void Dispose()
    {
        child?.Close();
        base.Dispose();
    }

    private static double? Number(JsonElement answer, string name) =>
        answer.TryGetProperty(name, out var value)
        && value.ValueKind == JsonValueKind.Number
        && value.TryGetDouble(out double number)
        && double.IsFinite(number)
            ? number
            : null;

    private double Slope(JsonElement answer, string output, string parameter) =>
        Number(answer, $"{output}_d_{parameter}")
        ?? (output == model.Outputs[0].Name ? Number(answer, "d_" + parameter) : null)
        ?? double.NaN;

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

    private (JsonDocument? Answer, Outcome Failure) Ask(CancellationToken stop)
    {
        long start = Stopwatch.GetTimestamp();
        child ??= new(model);
        var (reply, line) = child.Exchange(
            request.WrittenSpan,
            model.Timeout,
            everAnswered ? null : FlushWarning,
            stop
        );
        stop.ThrowIfCancellationRequested();
        if (reply == Reply.Line && Parse(line) is { } answer)
        {
            everAnswered = true;
            return (answer, default);
        }

        string text = Spelling.Shorten(Encoding.UTF8.GetString(line.Span).Trim());
        if (reply == Reply.Ended)
        {
            string cause = $"exit code {child.ExitCode()}";
            var failure = Fail($"the program ended without answering ({cause})");

            // An interrupt from the terminal may reach the program a moment before it reaches this process.
            stop.WaitHandle.WaitOne(ChildProcess.HasOwnGroup ? 0 : 200);
            stop.ThrowIfCancellationRequested();
            return everAnswered || StaysUp(Stopwatch.GetElapsedTime(start))
                ? (null, failure)
                : throw model.CannotStart(failure.Message!);
        }

        return (
            null,
            reply switch
            {
                Reply.Timeout => Fail(
                    Invariant($"the program gave no answer within {model.Timeout.TotalSeconds} s")
                ) with
                {
                    Status = Status.Timeout,
                },
                Reply.Late => Fail(
                    everAnswered
                        ? Invariant(
                            $"the program answered only after {model.Timeout.TotalSeconds} s, once its input was closed"
                        )
                        : FlushAdvice
                ) with
                {
                    Status = Status.Timeout,
                },
                Reply.Extra => Fail($"the program wrote more than one line for one point, starting: {text}"),
                _ when text.Contains("NaN", StringComparison.OrdinalIgnoreCase)
                        || text.Contains("Infinity", StringComparison.Ordinal) => Fail(
                    $"the program answered NaN or infinity: {text}"
                ),
                _ => Fail($"the program's answer is not one JSON object on one line: {text}"),
            }
        );
    }

    private static JsonDocument? Parse(ReadOnlyMemory<byte> line)
    {
        try
        {
            return
                JsonDocument.Parse(line.Span.StartsWith(Encoding.UTF8.Preamble) ? line[3..] : line)
                    is { RootElement.ValueKind: JsonValueKind.Object } answer
                ? answer
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static void FlushWarning() =>
        Console.Error.WriteLine(
            "acidsweep: the program has not answered its first point yet. If it is not just slow, it may not flush its output after each line."
        );

    /// <summary>Tells a program that cannot start from one that fails on this point: the first ends even if it is sent nothing.</summary>
    private bool StaysUp(TimeSpan lifetime)
    {
        var idle = new ChildProcess(model);
        bool ended = idle.EndsWithin((2 * lifetime) + TimeSpan.FromSeconds(0.3));
        idle.Kill();
        return everAnswered = !ended;
    }

    /// <summary>Ends the program, which also gathers the last of its standard error.</summary>
    private Outcome Fail(string cause)
    {
        string tail = child!.Kill();
        child = null;
        return Outcome.Failed(tail.Length == 0 ? cause : $"{cause}; its standard error ends: {tail}") with
        {
            Method = CommandModel.Method,
        };
    }
}
