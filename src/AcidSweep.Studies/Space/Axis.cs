using System.Globalization;
using System.Numerics;
using System.Text.Json;

namespace AcidSweep.Studies;

/// <summary>The values of a list or a range, computed on demand so that a range of any length costs no memory.</summary>
internal sealed class Axis
{
    private const int LongestKept = 1 << 16;
    private readonly Func<long, double> valueAt;
    private readonly double[]? kept;

    private Axis(long count, bool log, Func<long, double> valueAt)
    {
        (Count, Log, this.valueAt) = (count, log, valueAt);
        kept = count <= LongestKept ? new double[count] : null;
        for (int i = 0; i < kept?.Length; i++)
        {
            kept[i] = valueAt(i);
        }
    }

    public long Count { get; }

    public bool Log { get; }

    public double this[long position] => kept is null ? valueAt(position) : kept[position];

    /// <summary>Whether a node is a range that leaves its points to a design.</summary>
    public static bool IsOpenRange(StudyNode node) =>
        node.Kind == JsonValueKind.Object && node["count"] is null && node["step"] is null;

    public static (double From, double To, bool Log) Ends(StudyNode range)
    {
        range.Allow("from", "to", "count", "step", "scale");
        double from = range.Required("from").Number,
            to = range.Required("to").Number;
        bool log = range["scale"]?.Choice("scale", "linear", "log") == "log";
        return log && Math.Sign(from) * Math.Sign(to) <= 0
                ? throw range.Error($"the log range of '{range.Key}' cannot reach or pass through 0")
            : double.IsFinite(to - from) ? (from, to, log)
            : throw range.Error($"the range of '{range.Key}' is too wide");
    }

    /// <summary>The value at a fraction of a range, with both ends exact.</summary>
    public static double Between(double from, double to, bool log, double fraction)
    {
        double value = log
            ? Math.CopySign(
                Math.Pow(10, double.Lerp(Math.Log10(Math.Abs(from)), Math.Log10(Math.Abs(to)), fraction)),
                from
            )
            : from + ((to - from) * fraction);
        return fraction == 0 ? from
            : fraction == 1 ? to
            : Math.Clamp(value, Math.Min(from, to), Math.Max(from, to));
    }

    public static Axis Read(StudyNode node)
    {
        if (node.Kind != JsonValueKind.Object)
        {
            double[] values = [.. node.OneOrMore.Select(item => item.Number)];
            return new(values.Length, false, i => values[i]);
        }

        var (from, to, log) = Ends(node);
        if (node["step"] is { } step)
        {
            return node["count"] is not null
                    ? throw node.Error($"the range of '{node.Key}' has both 'count' and 'step'; give one")
                : log ? throw step.Error("a log range takes 'count', not 'step'")
                : Stepped(from, to, step);
        }

        long count = (
            node["count"]
            ?? throw node.Error($"the range of '{node.Key}' needs 'count' or 'step', or a sampled \"design\"")
        ).Integer(1, long.MaxValue);
        if (count == 1)
        {
            return from == to
                ? new(1, log, _ => from)
                : throw node.Error("a range includes both ends, so its 'count' must be at least 2");
        }

        var (ends, scale) = Decimals(from, to);
        return new(
            count,
            log,
            (
                log
                    ? null
                    : Exact(ends[0] * (count - 1), ends[1] - ends[0], BigInteger.Pow(10, scale) * (count - 1), count)
            ) ?? (i => Rounded(Between(from, to, log, (double)i / (count - 1)), log && i > 0 && i < count - 1))
        );
    }

    /// <summary>Decades of a log range come out as 0.01, not a rounding error away from it.</summary>
    private static double Rounded(double value, bool log) =>
        log
        && Math.CopySign(Math.Pow(10, Math.Round(Math.Log10(Math.Abs(value)))), value) is var decade
        && Math.Abs((value / decade) - 1) < 1e-14
            ? decade
            : value;

    private static Axis Stepped(double from, double to, StudyNode step)
    {
        if (step.Number == 0 || Math.Sign(to - from) == -Math.Sign(step.Number))
        {
            throw step.Error(Invariant($"a step of {step.Number} never gets from {from} to {to}"));
        }

        var (digits, scale) = Decimals(from, to, step.Number);
        var count = ((digits[1] - digits[0]) / digits[2]) + 1;
        return count > long.MaxValue
            ? throw step.Error("the range has too many points: its count overflows a 64-bit index")
            : new(
                (long)count,
                false,
                Exact(digits[0], digits[2], BigInteger.Pow(10, scale), (long)count)
                    ?? (
                        i =>
                            double.Parse(
                                Invariant($"{digits[0] + (i * digits[2])}e-{scale}"),
                                CultureInfo.InvariantCulture
                            )
                    )
            );
    }

    /// <summary>(first + i·step)/divisor, if all of it fits in doubles, so that one division rounds it correctly.</summary>
    private static Func<long, double>? Exact(BigInteger first, BigInteger step, BigInteger divisor, long count)
    {
        var (start, stride, by) = ((double)first, (double)step, (double)divisor);
        return BigInteger.Max(BigInteger.Abs(first) + (BigInteger.Abs(step) * count), divisor) < 1L << 53
            ? i => (start + (i * stride)) / by
            : null;
    }

    /// <summary>Numbers as they are written in decimal, as whole multiples of one power of ten.</summary>
    private static (BigInteger[] Digits, int Scale) Decimals(params double[] values)
    {
        var parts = Array.ConvertAll(values, value =>
        {
            string[] halves = value.ToString(CultureInfo.InvariantCulture).Split('E'),
                digits = halves[0].Split('.');
            int scale =
                (digits.Length > 1 ? digits[1].Length : 0)
                - (halves.Length > 1 ? int.Parse(halves[1], CultureInfo.InvariantCulture) : 0);
            return (Digits: BigInteger.Parse(string.Concat(digits), CultureInfo.InvariantCulture), Scale: scale);
        });
        int common = Math.Max(0, parts.Max(part => part.Scale));
        return (Array.ConvertAll(parts, part => part.Digits * BigInteger.Pow(10, common - part.Scale)), common);
    }
}
