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
    /// No search by values alone meets an equation exactly. It holds if its sides agree to this share, or to this much
    /// if one of them is 0.
    /// </summary>
    private const double EquationTolerance = 1e-6;

    /// <summary>
    /// By how much a point that is judged by its values may miss it. That is less than nothing for a strict inequality,
    /// which an integer on its limit does not meet.
    /// </summary>
    public Expression? Allowance { get; private init; }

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

    /// <summary>Parses one. If it is refused, the mistake is noted and an empty constraint stands in.</summary>
    public static Constraint Parse(string text, Place place, Planner planner)
    {
        // A comparison in parentheses belongs to an if.
        if (Comparison().Matches(text).Where(IsOutsideParentheses).ToArray() is not [var symbol])
        {
            planner.Mistakes.Add(
                place.Error($"the constraint \"{Spelling.Shorten(text)}\" needs exactly one of <=, >= or ==")
            );
            return new(text, planner.Uses.StandInFor(text), Relation.Equal, place);
        }

        string left = text[..symbol.Index];
        string right = text[(symbol.Index + symbol.Length)..];

        // Each side is parsed alone first, so that a message points into what the user wrote.
        bool areValid = planner.Mistakes.Try(() =>
            Mistakes.Each([left, right], side => ExpressionParser.Parse(side, place.Error))
        );
        var difference = areValid ? planner.Uses.Parse($"({left}) - ({right})", place) : planner.Uses.StandInFor(text);
        var relation = RelationOf(symbol.Value);
        var ofInequality = symbol.Value is "<" or ">" ? Expression.Constant(-double.Epsilon) : null;
        return new(text, difference, relation, place)
        {
            Allowance = areValid && relation == Relation.Equal ? AllowanceOf(left, right, place) : ofInequality,
        };

        bool IsOutsideParentheses(Match found)
        {
            var before = text.AsSpan(0, found.Index);
            return before.Count('(') == before.Count(')');
        }
    }

    private static Expression AllowanceOf(string left, string right, Place place)
    {
        string size = IsZero(left) || IsZero(right) ? "1" : $"max(abs({left}), abs({right}))";
        return ExpressionParser.Parse(FormattableString.Invariant($"{EquationTolerance} * {size}"), place.Error);

        bool IsZero(string side) =>
            ExpressionParser.Parse(side, place.Error) is { Names.Count: 0 } constant && constant.Evaluate([]) == 0;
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
