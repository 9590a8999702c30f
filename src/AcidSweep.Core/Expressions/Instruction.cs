using System.Diagnostics;

namespace AcidSweep.Core;

/// <summary>What an instruction does to the stack.</summary>
internal enum Operation : byte
{
    /// <summary>Pushes a number.</summary>
    Constant,

    /// <summary>Pushes the value in a slot.</summary>
    Variable,

    /// <summary>Replaces the top value with the result of a <see cref="UnaryFunction"/>.</summary>
    Unary,

    /// <summary>Replaces the top two values with the result of a <see cref="BinaryFunction"/>.</summary>
    Binary,

    /// <summary>Replaces the two sides of a <see cref="Comparison"/>, and two branches, with one of those.</summary>
    Condition,
}

/// <summary>
/// One step of a postfix program. Of its operands, only the one that belongs to its operation is set.
/// </summary>
internal readonly record struct Instruction(
    Operation Operation,
    UnaryFunction Unary = default,
    BinaryFunction Binary = default,
    Comparison Comparison = default,
    int Slot = 0,
    double Constant = 0
)
{
    /// <summary>How many values it takes from the stack. Every instruction then pushes one.</summary>
    public int Arity =>
        Operation switch
        {
            Operation.Constant or Operation.Variable => 0,
            Operation.Unary => 1,
            Operation.Binary => 2,
            Operation.Condition => 4,
            _ => throw new UnreachableException(),
        };

    public static Instruction Push(double constant) => new(Operation.Constant, Constant: constant);

    public static Instruction Load(int slot) => new(Operation.Variable, Slot: slot);

    public static Instruction Apply(UnaryFunction function) => new(Operation.Unary, Unary: function);

    public static Instruction Apply(BinaryFunction function) => new(Operation.Binary, Binary: function);

    public static Instruction Choose(Comparison comparison) => new(Operation.Condition, Comparison: comparison);
}
