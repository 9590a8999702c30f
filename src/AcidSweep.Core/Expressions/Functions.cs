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
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Log10,
    Log2,
    Erf,
    Floor,
    Ceiling,
    Round,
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
    Atan2,
}

/// <summary>A function that an expression can call by name.</summary>
/// <param name="Name">That name.</param>
/// <param name="Instruction">What it does.</param>
/// <param name="Folds">Whether it takes more than two arguments too, and folds them from the left.</param>
internal sealed record NamedFunction(string Name, Instruction Instruction, bool Folds = false);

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
        new("min", Instruction.Apply(BinaryFunction.Min), Folds: true),
        new("max", Instruction.Apply(BinaryFunction.Max), Folds: true),
        new("atan2", Instruction.Apply(BinaryFunction.Atan2)),
        new("tan", Instruction.Apply(UnaryFunction.Tan)),
        new("asin", Instruction.Apply(UnaryFunction.Asin)),
        new("acos", Instruction.Apply(UnaryFunction.Acos)),
        new("atan", Instruction.Apply(UnaryFunction.Atan)),
        new("sinh", Instruction.Apply(UnaryFunction.Sinh)),
        new("cosh", Instruction.Apply(UnaryFunction.Cosh)),
        new("tanh", Instruction.Apply(UnaryFunction.Tanh)),
        new("log10", Instruction.Apply(UnaryFunction.Log10)),
        new("log2", Instruction.Apply(UnaryFunction.Log2)),
        new("erf", Instruction.Apply(UnaryFunction.Erf)),
        new("floor", Instruction.Apply(UnaryFunction.Floor)),
        new("ceil", Instruction.Apply(UnaryFunction.Ceiling)),
        new("round", Instruction.Apply(UnaryFunction.Round)),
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
            UnaryFunction.Tan => FurtherFunctions.Tan(x),
            UnaryFunction.Asin => FurtherFunctions.Asin(x),
            UnaryFunction.Acos => FurtherFunctions.Acos(x),
            UnaryFunction.Atan => FurtherFunctions.Atan(x),
            UnaryFunction.Sinh => FurtherFunctions.Sinh(x),
            UnaryFunction.Cosh => FurtherFunctions.Cosh(x),
            UnaryFunction.Tanh => FurtherFunctions.Tanh(x),
            UnaryFunction.Log10 => FurtherFunctions.Log10(x),
            UnaryFunction.Log2 => FurtherFunctions.Log2(x),
            UnaryFunction.Erf => FurtherFunctions.Erf(x),
            UnaryFunction.Floor => FurtherFunctions.Floor(x),
            UnaryFunction.Ceiling => FurtherFunctions.Ceiling(x),
            UnaryFunction.Round => FurtherFunctions.Round(x),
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
            BinaryFunction.Atan2 => FurtherFunctions.Atan2(a, b),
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
