using AcidSweep.Core;

namespace AcidSweep;

/// <summary>The values of a parameter: a number or an expression, which convert to it, or a list or a range.</summary>
public abstract class Values
{
    private protected Values() { }

    /// <summary>The same number at every point.</summary>
    /// <param name="number">The number.</param>
    public static implicit operator Values(double number) => new SingleValue(number);

    /// <summary>An expression of other parameters.</summary>
    /// <param name="expression">Its text, such as <c>"2 * x"</c>.</param>
    public static implicit operator Values(string expression) => new SingleValue(expression);

    /// <summary>Each of these in turn.</summary>
    /// <param name="values">At least one number.</param>
    /// <returns>The list.</returns>
    public static Values List(params IEnumerable<double> values) => new ValueList([.. values]);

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
}

/// <summary>How a range is divided.</summary>
public enum AxisScale
{
    /// <summary>Into equal differences.</summary>
    Linear,

    /// <summary>Into equal ratios.</summary>
    Log,
}

internal sealed class SingleValue(Formula formula) : Values
{
    public Formula Formula => formula;
}

internal sealed class ValueList(double[] items) : Values
{
    public double[] Items => items;
}

internal sealed class ValueRange : Values
{
    [Key("from", "The first value.", Required = true)]
    public double From { get; init; }

    [Key("to", "The last value; a step never passes it.", Required = true)]
    public double To { get; init; }

    [Key("count", "How many values there are, both ends included.", Min = 1)]
    public long? Count { get; init; }

    [Key("step", "Instead of count: the difference between neighbours.")]
    public double? Step { get; init; }

    [Key("scale", "Whether differences or ratios are equal.")]
    public AxisScale Scale { get; init; }

    /// <summary>Whether it leaves its points to a design.</summary>
    public bool IsOpen => Count is null && Step is null;
}
