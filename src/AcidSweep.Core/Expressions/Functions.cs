using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace AcidSweep.Core;

internal enum UnaryFunction : byte
{
    Negate,
    Exp,
    Log,
    Sqrt,
    Sin,
    Cos,
    Abs,
}

internal enum BinaryFunction : byte
{
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
}

/// <summary>
/// A function that an expression can call by name. A binary one takes two or more arguments, and folds
/// them from the left.
/// </summary>
internal sealed record NamedFunction(string Name, Instruction Instruction);

/// <summary>
/// What expressions can compute. A new function needs a member in the enum of its arity, an arm in the matching Apply,
/// and a line in <see cref="Named"/>.
/// </summary>
internal static class Functions
{
    public static IReadOnlyList<NamedFunction> Named { get; } =
    [
        new("exp", Instruction.Apply(UnaryFunction.Exp)),
        new("log", Instruction.Apply(UnaryFunction.Log)),
        new("sqrt", Instruction.Apply(UnaryFunction.Sqrt)),
        new("sin", Instruction.Apply(UnaryFunction.Sin)),
        new("cos", Instruction.Apply(UnaryFunction.Cos)),
        new("abs", Instruction.Apply(UnaryFunction.Abs)),
        new("min", Instruction.Apply(BinaryFunction.Min)),
        new("max", Instruction.Apply(BinaryFunction.Max)),
    ];

    public static T Apply<T>(UnaryFunction function, T x)
        where T : unmanaged, IScalar<T> =>
        function switch
        {
            UnaryFunction.Negate => -x,
            UnaryFunction.Exp => T.Exp(x),
            UnaryFunction.Log => T.Log(x),
            UnaryFunction.Sqrt => T.Sqrt(x),
            UnaryFunction.Sin => Elementary.Sin(x),
            UnaryFunction.Cos => Elementary.Cos(x),
            UnaryFunction.Abs => Elementary.Abs(x),
            _ => throw new UnreachableException(),
        };

    /// <summary>It is inlined because passing two numbers with derivatives costs more than adding them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Apply<T>(BinaryFunction function, T a, T b)
        where T : unmanaged, IScalar<T> =>
        function switch
        {
            BinaryFunction.Add => a + b,
            BinaryFunction.Subtract => a - b,
            BinaryFunction.Multiply => a * b,
            BinaryFunction.Divide => a / b,
            BinaryFunction.Power => Elementary.Pow(a, b),
            BinaryFunction.Min => Choose(a, b, takesFirst: a.Value < b.Value),
            BinaryFunction.Max => Choose(a, b, takesFirst: a.Value > b.Value),
            _ => throw new UnreachableException(),
        };

    /// <summary>One of two numbers. A tie is a kink, where a derivative exists only if theirs agree.</summary>
    private static T Choose<T>(T a, T b, bool takesFirst)
        where T : unmanaged, IScalar<T>
    {
        if (double.IsNaN(a.Value) || double.IsNaN(b.Value))
        {
            return double.NaN;
        }

        if (a.Value == b.Value)
        {
            return Elementary.Singular(a, a - b);
        }

        return takesFirst ? a : b;
    }
}
