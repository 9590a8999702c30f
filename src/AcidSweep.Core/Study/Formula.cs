using AcidSweep.Core;

namespace AcidSweep;

/// <summary>A number, or an expression such as <c>"2 * x"</c>. Either converts to it.</summary>
public sealed class Formula
{
    private Formula(string text, double? number)
    {
        Text = text;
        Number = number;
    }

    internal string Text { get; }

    /// <summary>Its value, if it was given as a number and not as text.</summary>
    internal double? Number { get; }

    /// <summary>A number.</summary>
    /// <param name="number">Its value.</param>
    public static implicit operator Formula(double number) => new(Invariant($"{number}"), number);

    /// <summary>An expression. It is checked with its study.</summary>
    /// <param name="expression">Its text.</param>
    public static implicit operator Formula(string expression)
    {
        ArgumentNullException.ThrowIfNull(expression);
        return new(expression, null);
    }

    internal Expression Parse(Place place) =>
        Number is { } number ? Expression.Constant(number) : ExpressionParser.Parse(Text, place.Error);

    /// <summary>Its value, where it may use no variable.</summary>
    internal double Constant(Place place)
    {
        var expression = Parse(place);
        double value = expression.Names.Count == 0 ? expression.Evaluate([]) : double.NaN;
        if (!double.IsFinite(value))
        {
            throw place.Error($"'{place.Key}' must be a number, not \"{Spelling.Shorten(Text)}\"");
        }

        return value;
    }
}
