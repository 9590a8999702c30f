using System.Text.RegularExpressions;

namespace AcidSweep.Studies;

/// <summary>A limit under "subject_to": the expression is the left side less the right, and the sign says which way it points (0 for an equation).</summary>
internal sealed partial record Constraint(StudyNode Node, Expression Difference, int Sign)
{
    public static Constraint Read(StudyNode node)
    {
        if (Relation().Split(node.Text) is not [var left, var relation, var right])
        {
            throw node.Error($"the constraint \"{Spelling.Shorten(node.Text)}\" needs exactly one of <=, >= or ==");
        }

        // Each side is parsed alone first, so that a message points into what the user wrote.
        var (a, b) = (ExpressionParser.Parse(left, node.Error), ExpressionParser.Parse(right, node.Error));
        return new(
            node,
            ExpressionParser.Parse($"({a.Text}) - ({b.Text})", node.Error),
            relation[0] switch
            {
                '>' => 1,
                '<' => -1,
                _ => 0,
            }
        );
    }

    [GeneratedRegex("(<=|>=|==|<|>|=)")]
    private static partial Regex Relation();
}

/// <summary>One model's optimization. Its expressions read the parameters' slots, followed by the model's outputs.</summary>
/// <param name="Model">The model.</param>
/// <param name="Variables">The variables that matter to it.</param>
/// <param name="Moving">Their slots, and those of what follows from them.</param>
/// <param name="Functions">The objective and the inequalities, each with the sign that makes it one to minimize or to keep from being negative.</param>
/// <param name="Owners">For each inequality, its place in <paramref name="Constraints"/>. An equation makes two.</param>
/// <param name="Constraints">The study's constraints.</param>
internal sealed record Goal(
    BoundModel Model,
    Variable[] Variables,
    int[] Moving,
    (Expression Formula, int Sign)[] Functions,
    int[] Owners,
    Constraint[] Constraints
)
{
    /// <summary>How each variable's lower and upper bound is named in "active".</summary>
    public (string Below, string Above)[] BoundNames { get; } =
    [
        .. Variables.Select(v =>
            (
                $"{v.Name} >= {v.Min?.Text ?? Invariant($"{v.Domain.Min}")}",
                $"{v.Name} <= {v.Max?.Text ?? Invariant($"{v.Domain.Max}")}"
            )
        ),
    ];

    /// <summary>The places of k_on and k_off, if both have upper bounds, so that the paper's regions apply.</summary>
    public (int On, int Off)? Region { get; } =
        (
            Array.FindIndex(Variables, v => v is { Name: "k_on", Max: not null }),
            Array.FindIndex(Variables, v => v is { Name: "k_off", Max: not null })
        )
            is
                (>= 0, >= 0)
                and var both
            ? both
            : null;
}
