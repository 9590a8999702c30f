using System.Text.RegularExpressions;

namespace AcidSweep.Studies;

internal enum Relation
{
    AtLeast,
    AtMost,
    Equal,
}

/// <summary>A limit under "subject_to".</summary>
/// <param name="Text">As the user wrote it.</param>
/// <param name="Difference">Its left side less its right.</param>
/// <param name="Relation">How the left side must compare with the right.</param>
/// <param name="Place">Where it stands.</param>
internal sealed partial record Constraint(string Text, Expression Difference, Relation Relation, Place Place)
{
    /// <summary>
    /// The factors that turn the difference into what must not be negative. An equation is two such inequalities.
    /// </summary>
    public int[] Signs =>
        Relation switch
        {
            Relation.AtLeast => [1],
            Relation.AtMost => [-1],
            Relation.Equal => [1, -1],
            _ => throw new InvalidOperationException($"{Relation} is no relation."),
        };

    public static Constraint Parse(string text, Place place)
    {
        if (Comparison().Split(text) is not [var left, var symbol, var right])
        {
            throw place.Error($"the constraint \"{Spelling.Shorten(text)}\" needs exactly one of <=, >= or ==");
        }

        // Each side is parsed alone first, so that a message points into what the user wrote.
        ExpressionParser.Parse(left, place.Error);
        ExpressionParser.Parse(right, place.Error);
        var difference = ExpressionParser.Parse($"({left}) - ({right})", place.Error);
        return new(text, difference, RelationOf(symbol), place);
    }

    private static Relation RelationOf(string symbol) =>
        symbol switch
        {
            ">=" or ">" => Relation.AtLeast,
            "<=" or "<" => Relation.AtMost,
            "==" or "=" => Relation.Equal,
            _ => throw new ArgumentException($"'{symbol}' is no comparison.", nameof(symbol)),
        };

    [GeneratedRegex("(<=|>=|==|<|>|=)")]
    private static partial Regex Comparison();
}
