namespace AcidSweep.Core;

internal enum Operation
{
    Constant,
    Variable,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Negate,
    Exp,
    Log,
    Sqrt,
    Sin,
    Cos,
    Abs,
}

internal readonly record struct Instruction(Operation Operation, double Constant = 0, int Slot = 0);

/// <summary>An arithmetic expression as a postfix program. A variable's slot is its place in <see cref="Names"/> until it is bound.</summary>
internal sealed class Expression
{
    private readonly Instruction[] program;
    private readonly int stackSize;

    public Expression(string text, Instruction[] program, IReadOnlyList<string> names)
    {
        Text = text;
        Names = names;
        this.program = program;
        int height = 0;
        foreach (var step in program)
        {
            height +=
                step.Operation <= Operation.Variable ? 1
                : step.Operation < Operation.Negate ? -1
                : 0;
            stackSize = Math.Max(stackSize, height);
        }
    }

    public string Text { get; }

    public IReadOnlyList<string> Names { get; }

    public static Expression Constant(double value) => new(Invariant($"{value}"), [new(Operation.Constant, value)], []);

    /// <summary>The same expression, reading each variable from the slot given for its name.</summary>
    public Expression Bind(Func<string, int> slotOf)
    {
        int[] slots = [.. Names.Select(slotOf)];
        return new(
            Text,
            Array.ConvertAll(program, step =>
                step.Operation == Operation.Variable ? step with { Slot = slots[step.Slot] } : step
            ),
            Names
        );
    }

    public double Evaluate(Span<double> slots) => Evaluate<Real>(Real.Over(slots)).Value;

    public T Evaluate<T>(ReadOnlySpan<T> slots)
        where T : unmanaged, IScalar<T>
    {
        Span<T> stack = stackalloc T[stackSize];
        int top = -1;
        foreach (ref readonly var step in program.AsSpan())
        {
            switch (step.Operation)
            {
                case Operation.Constant:
                    stack[++top] = step.Constant;
                    break;
                case Operation.Variable:
                    stack[++top] = slots[step.Slot];
                    break;
                case < Operation.Negate:
                    top--;
                    stack[top] = Apply(step.Operation, stack[top], stack[top + 1]);
                    break;
                default:
                    stack[top] = Apply(step.Operation, stack[top]);
                    break;
            }
        }

        return stack[0];
    }

    private static T Apply<T>(Operation operation, T a, T b)
        where T : unmanaged, IScalar<T> =>
        operation switch
        {
            Operation.Add => a + b,
            Operation.Subtract => a - b,
            Operation.Multiply => a * b,
            Operation.Divide => a / b,
            Operation.Power => Elementary.Pow(a, b),
            _ when double.IsNaN(a.Value) || double.IsNaN(b.Value) => double.NaN,
            _ when a.Value == b.Value => Elementary.Singular(a, a - b),
            _ => (a.Value < b.Value) == (operation == Operation.Min) ? a : b,
        };

    private static T Apply<T>(Operation operation, T x)
        where T : unmanaged, IScalar<T> =>
        operation switch
        {
            Operation.Negate => -x,
            Operation.Exp => T.Exp(x),
            Operation.Log => T.Log(x),
            Operation.Sqrt => T.Sqrt(x),
            Operation.Sin => Elementary.Sin(x),
            Operation.Cos => Elementary.Cos(x),
            _ => Elementary.Abs(x),
        };
}
