using AcidSweep.Core;

namespace AcidSweep;

/// <summary>
/// The values of a parameter: a number, a flag or an expression, which convert to it, or a list or a range.
/// </summary>
public abstract class Values
{
    private protected Values() { }

    /// <summary>The same number at every point.</summary>
    /// <param name="number">The number.</param>
    public static implicit operator Values(double number) => new SingleValue(number);

    /// <summary>The same flag at every point.</summary>
    /// <param name="flag">The flag.</param>
    public static implicit operator Values(bool flag) => Flags(flag);

    /// <summary>An expression of other parameters.</summary>
    /// <param name="expression">Its text, such as <c>"2 * x"</c>.</param>
    public static implicit operator Values(string expression) => new SingleValue(expression);

    /// <summary>Each of these in turn.</summary>
    /// <param name="values">At least one number.</param>
    /// <returns>The list.</returns>
    public static Values List(params IEnumerable<double> values) =>
        new ValueList([.. values.Select(TypedValue.OfNumber)], ListForm.Plain);

    /// <summary>Each of these texts in turn. None is taken for an expression.</summary>
    /// <param name="values">At least one value.</param>
    /// <returns>The list.</returns>
    public static Values Texts(params IEnumerable<string> values) =>
        new ValueList([.. values.Select(TypedValue.OfText)], ListForm.AsWritten);

    /// <summary>Each of these integers in turn.</summary>
    /// <param name="values">At least one value.</param>
    /// <returns>The list.</returns>
    public static Values Integers(params IEnumerable<long> values) =>
        new ValueList([.. values.Select(TypedValue.OfInteger)], ListForm.AsWritten);

    /// <summary>Each of these flags in turn.</summary>
    /// <param name="values">At least one value.</param>
    /// <returns>The list.</returns>
    public static Values Flags(params IEnumerable<bool> values) =>
        new ValueList([.. values.Select(TypedValue.OfFlag)], ListForm.Plain);

    /// <summary>Values that the study's design samples evenly; without one, each in turn.</summary>
    /// <param name="values">At least one value.</param>
    /// <returns>The list.</returns>
    public static Values Choices(params IEnumerable<string> values) =>
        new ValueList([.. values.Select(TypedValue.OfText)], ListForm.Choices);

    /// <inheritdoc cref="Choices(IEnumerable{string})"/>
    public static Values Choices(params IEnumerable<long> values) =>
        new ValueList([.. values.Select(TypedValue.OfInteger)], ListForm.Choices);

    /// <inheritdoc cref="Choices(IEnumerable{string})"/>
    public static Values Choices(params IEnumerable<double> values) =>
        new ValueList([.. values.Select(TypedValue.OfNumber)], ListForm.Choices);

    /// <inheritdoc cref="Choices(IEnumerable{string})"/>
    public static Values Choices(params IEnumerable<bool> values) =>
        new ValueList([.. values.Select(TypedValue.OfFlag)], ListForm.Choices);

    /// <summary>Evenly spaced values, with both ends exact.</summary>
    /// <param name="from">The first value.</param>
    /// <param name="to">The last value.</param>
    /// <param name="count">How many there are.</param>
    /// <param name="scale">Whether their differences or their ratios are equal.</param>
    /// <returns>The range.</returns>
    public static Values Range(double from, double to, long count, AxisScale scale = AxisScale.Linear) =>
        new ValueRange
        {
            From = from,
            To = to,
            Count = count,
            Scale = scale,
        };

    /// <summary>Values a step apart, with the decimals that a person would write.</summary>
    /// <param name="from">The first value.</param>
    /// <param name="to">A value that is never passed.</param>
    /// <param name="step">The difference between neighbours.</param>
    /// <returns>The range.</returns>
    public static Values Steps(double from, double to, double step) =>
        new ValueRange
        {
            From = from,
            To = to,
            Step = step,
        };

    /// <summary>A range that the study's <see cref="Study.Design"/> samples.</summary>
    /// <param name="from">One end.</param>
    /// <param name="to">The other end.</param>
    /// <param name="scale">The scale on which samples are spread evenly.</param>
    /// <returns>The range.</returns>
    public static Values Between(double from, double to, AxisScale scale = AxisScale.Linear) =>
        new ValueRange
        {
            From = from,
            To = to,
            Scale = scale,
        };

    /// <summary>Evenly spaced values, rounded to integers and without repeats.</summary>
    /// <param name="from">The first value.</param>
    /// <param name="to">The last value.</param>
    /// <param name="count">How many there are before repeats are dropped.</param>
    /// <param name="scale">Whether their differences or their ratios are equal.</param>
    /// <returns>The range.</returns>
    public static Values IntegerRange(long from, long to, long count, AxisScale scale = AxisScale.Linear) =>
        new ValueRange
        {
            From = from,
            To = to,
            Count = count,
            Scale = scale,
            Type = RangeType.Integer,
        };

    /// <summary>The integers of a range, which the study's <see cref="Study.Design"/> samples.</summary>
    /// <param name="from">One end.</param>
    /// <param name="to">The other end.</param>
    /// <param name="scale">The scale on which samples are spread evenly.</param>
    /// <returns>The range.</returns>
    public static Values IntegersBetween(long from, long to, AxisScale scale = AxisScale.Linear) =>
        new ValueRange
        {
            From = from,
            To = to,
            Scale = scale,
            Type = RangeType.Integer,
        };
}

/// <summary>How a range is divided.</summary>
public enum AxisScale
{
    /// <summary>Into equal differences.</summary>
    Linear,

    /// <summary>Into equal ratios.</summary>
    Log,
}
