using System.Globalization;
using System.Numerics;

namespace AcidSweep.Studies;

/// <summary>
/// The values of a list or a range, computed on demand so that a range of any length costs no memory.
/// </summary>
internal sealed class Axis
{
    /// <summary>An axis up to this long is tabulated, since a logarithm costs more than a fast point.</summary>
    public const int LongestTabulated = 1 << 16;

    private readonly Func<long, double> valueAt;
    private readonly double[]? tabulated;

    public Axis(long count, bool log, Func<long, double> valueAt)
    {
        Count = count;
        Log = log;
        this.valueAt = valueAt;
        if (count <= LongestTabulated)
        {
            tabulated = new double[count];
            for (int i = 0; i < tabulated.Length; i++)
            {
                tabulated[i] = valueAt(i);
            }
        }
    }

    public long Count { get; }

    public bool Log { get; }

    public bool IsRange { get; private init; } = true;

    public double this[long position] => tabulated is null ? valueAt(position) : tabulated[position];

    /// <exception cref="InputException">
    /// They are no list of numbers, as an expression with variables is not.
    /// </exception>
    public static Axis Of(Values values, Place place) =>
        values switch
        {
            SingleValue single => Listed([single.Formula.Constant(place)]),
            ValueList list => Listed([.. list.Items.Select(item => NumberOf(item, place))]),
            ValueRange { Type: RangeType.Integer } range => IntegerRange.Rounded(Unrounded(range, place), range, place),
            ValueRange range => Unrounded(range, place),
            _ => throw new ArgumentException($"{values.GetType()} is no kind of axis.", nameof(values)),
        };

    public static Axis Listed(IReadOnlyList<double> values) =>
        new(values.Count, log: false, i => values[(int)i]) { IsRange = false };

    private static double NumberOf(TypedValue item, Place place) =>
        item.Type is ColumnType.Number or ColumnType.Integer
            ? item.Number
            : throw place.Error($"'{place.Key}' must be a number, not \"{Spelling.Shorten($"{item}")}\"");

    private static Axis Unrounded(ValueRange range, Place place) =>
        range.Step is { } step ? Stepped(range, step, place) : Counted(range, place);

    private static Axis Counted(ValueRange range, Place place)
    {
        var interval = Interval.Of(range, place);
        if (range.Count is not { } count)
        {
            throw place.Error($"the range of '{place.Key}' needs 'count' or 'step', or a sampled \"design\"");
        }

        if (count == 1 && range.From != range.To)
        {
            throw place.Error("a range includes both ends, so its 'count' must be at least 2");
        }

        if (count == 1)
        {
            return new(1, interval.Log, _ => range.From);
        }

        long steps = count - 1;
        if (interval.Log)
        {
            return new(count, log: true, new GeometricSteps(interval, steps).At);
        }

        int decimals = DecimalDigits.Places(range.From, range.To);
        var first = DecimalDigits.Scaled(range.From, decimals);
        var last = DecimalDigits.Scaled(range.To, decimals);
        var exact = ExactQuotients(first * steps, last - first, BigInteger.Pow(10, decimals) * steps, count);
        return new(count, log: false, exact ?? At);

        double At(long position) => interval.At((double)position / steps);
    }

    /// <summary>Counts in decimal, so that three steps of 0.1 make 0.3.</summary>
    private static Axis Stepped(ValueRange range, double step, Place place)
    {
        var (from, to, log) = Interval.Of(range, place);
        if (range.Count is not null)
        {
            throw place.Error($"the range of '{place.Key}' has both 'count' and 'step'; give one");
        }

        if (log)
        {
            throw place["step"].Error("a log range takes 'count', not 'step'");
        }

        if (step == 0 || Math.Sign(to - from) == -Math.Sign(step))
        {
            throw place["step"].Error(Invariant($"a step of {step} never gets from {from} to {to}"));
        }

        int decimals = DecimalDigits.Places(from, to, step);
        var first = DecimalDigits.Scaled(from, decimals);
        var stride = DecimalDigits.Scaled(step, decimals);
        var count = ((DecimalDigits.Scaled(to, decimals) - first) / stride) + 1;
        if (count > long.MaxValue)
        {
            throw place["step"].Error("the range has too many points: its count overflows a 64-bit index");
        }

        var exact = ExactQuotients(first, stride, BigInteger.Pow(10, decimals), (long)count);
        return new((long)count, log: false, exact ?? Parsed);

        double Parsed(long position) =>
            double.Parse(Invariant($"{first + (position * stride)}e-{decimals}"), CultureInfo.InvariantCulture);
    }

    /// <summary>
    /// (first + i·step)/divisor, if all of it fits in doubles, so that one division rounds it correctly; else null.
    /// </summary>
    private static Func<long, double>? ExactQuotients(BigInteger first, BigInteger step, BigInteger divisor, long count)
    {
        var largestNumerator = BigInteger.Abs(first) + (BigInteger.Abs(step) * count);
        if (BigInteger.Max(largestNumerator, divisor) >= (long)TypedValue.ExactIntegers)
        {
            return null;
        }

        double start = (double)first;
        double stride = (double)step;
        double denominator = (double)divisor;
        return position => (start + (position * stride)) / denominator;
    }
}
