namespace AcidSweep.Core;

/// <summary>
/// An arithmetic expression as a postfix program. It reads its variables from numbered slots. A variable's slot is its
/// place in <see cref="Names"/> until the expression is bound.
/// </summary>
internal sealed class Expression
{
    private readonly Instruction[] program;
    private readonly int stackSize;

    public Expression(string text, Instruction[] program, IReadOnlyList<string> names)
    {
        Text = text;
        Names = names;
        this.program = program;
        stackSize = GreatestStackHeight(program);
    }

    /// <summary>The expression as it was written.</summary>
    public string Text { get; }

    /// <summary>Its variables, in the order of their first use.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The constants that it uses by name, such as e.</summary>
    public IReadOnlyCollection<string> Constants { get; init; } = [];

    public static Expression Constant(double value) => new(Invariant($"{value}"), [Instruction.Push(value)], []);

    /// <summary>One variable. The name is not parsed, so it may be any text, even "pi" or "a-b".</summary>
    public static Expression Variable(string name) => new(name, [Instruction.Load(0)], [name]);

    /// <summary>The same expression, reading each variable from the slot given for its name. Bind only once.</summary>
    public Expression Bind(Func<string, int> slotOf)
    {
        int[] slots = [.. Names.Select(slotOf)];
        var bound = Array.ConvertAll(program, step =>
            step.Operation == Operation.Variable ? Instruction.Load(slots[step.Slot]) : step
        );
        return new Expression(Text, bound, Names) { Constants = Constants };
    }

    /// <summary>Refuses it if a constant that it uses could be meant as something else with that name.</summary>
    /// <param name="names">The names of those other things.</param>
    /// <param name="what">What they are, as in "a column".</param>
    /// <param name="place">Where to point.</param>
    public void RefuseClash(IEnumerable<string> names, string what, Place place)
    {
        if (Constants.Count > 0 && names.FirstOrDefault(Constants.Contains) is { } name)
        {
            throw place.Error(
                $"'{name}' is {what}, but in the expression \"{Spelling.Shorten(Text)}\" it is the constant {name}; "
                    + "give it another name"
            );
        }
    }

    public double Evaluate(Span<double> slots) => Evaluate<Real>(Real.Over(slots)).Value;

    public T Evaluate<T>(ReadOnlySpan<T> slots)
        where T : unmanaged, IScalar<T>
    {
        Span<T> stack = stackalloc T[stackSize];
        int top = -1;
        foreach (ref readonly var step in program.AsSpan())
        {
            // A switch here would compile to a second indirect jump in each step, which is measurably slower.
            if (step.Operation == Operation.Binary)
            {
                top--;
                stack[top] = Functions.Apply(step.Binary, stack[top], stack[top + 1]);
            }
            else if (step.Operation == Operation.Unary)
            {
                stack[top] = Functions.Apply(step.Unary, stack[top]);
            }
            else if (step.Operation == Operation.Condition)
            {
                top -= 3;
                stack[top] = Condition.Choose(
                    step.Comparison,
                    stack[top],
                    stack[top + 1],
                    stack[top + 2],
                    stack[top + 3]
                );
            }
            else
            {
                top++;
                stack[top] = step.Operation == Operation.Constant ? step.Constant : slots[step.Slot];
            }
        }

        return stack[0];
    }

    /// <summary>Whether it is written as a + b·x in the variable of a slot, whatever the others are.</summary>
    public bool IsAffineIn(int slot)
    {
        Stack<int> degrees = [];
        foreach (var step in program)
        {
            int[] operands = [.. Enumerable.Range(0, step.Arity).Select(_ => degrees.Pop()).Reverse()];
            degrees.Push(step.Operation == Operation.Variable && step.Slot == slot ? 1 : DegreeAfter(step, operands));
        }

        return degrees.Pop() <= 1;
    }

    /// <summary>
    /// The degree of a step's result from those of its operands, where 2 stands for anything beyond 1.
    /// </summary>
    private static int DegreeAfter(Instruction step, int[] operands)
    {
        const int Nonlinear = 2;
        return (step, operands) switch
        {
            ({ Operation: Operation.Unary, Unary: UnaryFunction.Negate }, [var only]) => only,
            ({ Binary: BinaryFunction.Add or BinaryFunction.Subtract }, [var a, var b]) => Math.Max(a, b),
            ({ Binary: BinaryFunction.Multiply }, [var a, var b]) => Math.Min(a + b, Nonlinear),
            ({ Binary: BinaryFunction.Divide }, [var numerator, 0]) => numerator,
            ({ Operation: Operation.Condition }, [0, 0, var then, var otherwise]) => Math.Max(then, otherwise),
            _ => operands.Any(degree => degree > 0) ? Nonlinear : 0,
        };
    }

    private static int GreatestStackHeight(Instruction[] program)
    {
        int height = 0;
        int greatest = 0;
        foreach (var step in program)
        {
            height += 1 - step.Arity;
            greatest = Math.Max(greatest, height);
        }

        return greatest;
    }
}
