using System.Diagnostics;

namespace AcidSweep.Core;

internal enum Comparison : byte
{
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
}

/// <summary>if(a &lt; b, x, y) in expressions.</summary>
internal static class Condition
{
    public const string Name = "if";

    /// <summary>Each comparison's symbol, before any that it starts with.</summary>
    public static IReadOnlyList<(string Symbol, Comparison Comparison)> Symbols { get; } =
    [
        ("<=", Comparison.LessOrEqual),
        (">=", Comparison.GreaterOrEqual),
        ("==", Comparison.Equal),
        ("!=", Comparison.NotEqual),
        ("<", Comparison.Less),
        (">", Comparison.Greater),
        ("=", Comparison.Equal),
    ];

    /// <summary>
    /// The branch that the comparison chooses. Both have been computed, which is harmless: the other is only a NaN if
    /// it is undefined.
    /// </summary>
    public static T Choose<T>(Comparison comparison, T left, T right, T then, T otherwise)
        where T : unmanaged, IScalar<T>
    {
        if (double.IsNaN(left.Value) || double.IsNaN(right.Value))
        {
            return double.NaN;
        }

        bool holds = Holds(comparison, left.Value, right.Value);
        T chosen = holds ? then : otherwise;
        T other = holds ? otherwise : then;
        bool isOnBorder = left.Value == right.Value && HasDerivatives(left - right);
        if (!isOnBorder)
        {
            return chosen;
        }

        // The other branch is a step away. If the two meet here, a derivative exists as far as theirs agree.
        return Elementary.Singular(chosen, chosen.Value == other.Value ? chosen - other : left - right);
    }

    /// <summary>
    /// <see cref="IScalar{T}.IsConstant"/> also counts a bound on the number's rounding. So it is asked of a zero that
    /// is marked as undefined just where the number has derivatives.
    /// </summary>
    private static bool HasDerivatives<T>(T number)
        where T : unmanaged, IScalar<T> => !Elementary.Singular<T>(0.0, number).IsConstant;

    private static bool Holds(Comparison comparison, double left, double right) =>
        comparison switch
        {
            Comparison.Less => left < right,
            Comparison.LessOrEqual => left <= right,
            Comparison.Greater => left > right,
            Comparison.GreaterOrEqual => left >= right,
            Comparison.Equal => left == right,
            Comparison.NotEqual => left != right,
            _ => throw new UnreachableException(),
        };
}
