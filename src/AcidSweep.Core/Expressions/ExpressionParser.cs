using System.Globalization;

namespace AcidSweep.Core;

/// <summary>
/// Turns text into an <see cref="Expression"/> by recursive descent, with a method for each rule of this grammar. A
/// power binds tighter than a sign, and to the right.
/// <code>
/// sum     = product { ("+" | "-") product }
/// product = signed { ("*" | "/") signed }
/// signed  = ("+" | "-") signed | power
/// power   = operand [ "^" signed ]
/// operand = "(" sum ")" | number | name | name "(" sum { "," sum } ")"
///         | "if" "(" sum comparison sum "," sum "," sum ")"
/// </code>
/// </summary>
internal sealed class ExpressionParser
{
    private readonly string text;
    private readonly Func<string, Exception> refuse;
    private readonly List<Instruction> program = [];
    private readonly Dictionary<string, int> slotsByName = [];
    private readonly HashSet<string> constants = [];
    private int position;
    private int depth;

    private ExpressionParser(string text, Func<string, Exception> refuse)
    {
        this.text = text;
        this.refuse = refuse;
    }

    private bool AtEnd => position == text.Length;

    /// <summary>The character that is to be read, or zero at the end.</summary>
    private char Next => AtEnd ? '\0' : text[position];

    /// <summary>Parses <paramref name="text"/>, or throws what <paramref name="refuse"/> makes of the cause.</summary>
    public static Expression Parse(string text, Func<string, Exception> refuse)
    {
        if (text.Length > Limits.ExpressionLength)
        {
            throw refuse($"an expression may have at most {Limits.ExpressionLength} characters");
        }

        return new ExpressionParser(text, refuse).ParseAll();
    }

    /// <summary>Whether a name stands for a number, so that an expression cannot use it for a variable.</summary>
    public static bool IsConstant(string name) => ConstantNamed(name) is not null;

    private static double? ConstantNamed(string name) =>
        name switch
        {
            "e" => Math.E,
            "pi" => Math.PI,
            _ => null,
        };

    private Expression ParseAll()
    {
        ParseSum();
        if (Next == ',')
        {
            throw Error("unexpected ',' (a decimal point is written '.')");
        }

        if (TakeComparison() is not null)
        {
            throw Error("a comparison can only be the first argument of if, as in if(a < b, x, y)");
        }

        if (!AtEnd)
        {
            throw Error($"expected an operator, not '{Next}'");
        }

        return new Expression(text, [.. program], [.. slotsByName.Keys]) { Constants = constants };
    }

    private void ParseSum()
    {
        ParseProduct();
        while (TakeEither('+', '-') is { } symbol)
        {
            ParseProduct();
            program.Add(Instruction.Apply(symbol == '+' ? BinaryFunction.Add : BinaryFunction.Subtract));
        }
    }

    private void ParseProduct()
    {
        ParseSigned();
        while (TakeEither('*', '/') is { } symbol)
        {
            ParseSigned();
            program.Add(Instruction.Apply(symbol == '*' ? BinaryFunction.Multiply : BinaryFunction.Divide));
        }
    }

    /// <summary>
    /// Every recursion passes through here, so this is where the call stack is kept from overflowing.
    /// </summary>
    private void ParseSigned()
    {
        depth++;
        if (depth > Limits.ExpressionDepth)
        {
            throw Error($"nested more than {Limits.ExpressionDepth} deep");
        }

        if (Take('-'))
        {
            ParseSigned();
            program.Add(Instruction.Apply(UnaryFunction.Negate));
        }
        else if (Take('+'))
        {
            ParseSigned();
        }
        else
        {
            ParsePower();
        }

        depth--;
    }

    private void ParsePower()
    {
        ParseOperand();
        if (Take('^'))
        {
            ParseSigned();
            program.Add(Instruction.Apply(BinaryFunction.Power));
        }
    }

    private void ParseOperand()
    {
        if (Take('('))
        {
            ParseSum();
            Expect(')');
        }
        else if (char.IsAsciiDigit(Next) || Next == '.')
        {
            ParseNumber();
        }
        else if (char.IsLetter(Next) || Next == '_')
        {
            ParseName();
        }
        else if (AtEnd)
        {
            throw Error("a number or a name is missing");
        }
        else
        {
            throw Error(Next == '*' ? "unexpected '*' (a power is written '^')" : $"unexpected '{Next}'");
        }
    }

    private void ParseNumber()
    {
        int start = position;
        while (ContinuesNumber())
        {
            position++;
        }

        string digits = text[start..position];
        bool isNumber = double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        if (!isNumber || !double.IsFinite(value))
        {
            throw Error($"'{Spelling.Shorten(digits)}' is not a finite number");
        }

        program.Add(Instruction.Push(value));
    }

    private bool ContinuesNumber()
    {
        bool isExponentSign = Next is '+' or '-' && text[position - 1] is 'e' or 'E';
        return char.IsAsciiDigit(Next) || Next is '.' or 'e' or 'E' || isExponentSign;
    }

    private void ParseName()
    {
        int start = position;
        while (char.IsLetterOrDigit(Next) || Next == '_')
        {
            position++;
        }

        string name = text[start..position];
        if (Take('('))
        {
            ParseCall(name);
        }
        else if (ConstantNamed(name) is { } constant)
        {
            constants.Add(name);
            program.Add(Instruction.Push(constant));
        }
        else
        {
            slotsByName.TryAdd(name, slotsByName.Count);
            program.Add(Instruction.Load(slotsByName[name]));
        }
    }

    private void ParseCall(string name)
    {
        if (name == Condition.Name)
        {
            ParseCondition();
            return;
        }

        var names = Functions.Named.Select(function => function.Name).Append(Condition.Name);
        var called = Functions.Named.FirstOrDefault(function => function.Name == name);
        ParseArguments(called ?? throw Error(Spelling.Unknown("function", name, names)));
    }

    private void ParseArguments(NamedFunction function)
    {
        int count = 0;
        do
        {
            ParseSum();
            count++;
            if (count >= function.Instruction.Arity)
            {
                program.Add(function.Instruction);
            }
        } while (Take(','));

        Expect(')');
        int arity = function.Instruction.Arity;
        if (count < arity || (count > arity && !function.Folds))
        {
            string several = function.Folds ? "two or more arguments" : "two arguments";
            throw Error($"{function.Name} takes {(arity > 1 ? several : "one argument")}");
        }
    }

    private void ParseCondition()
    {
        const string Form = "if takes a comparison and two values, as in if(a < b, x, y)";
        ParseSum();
        var comparison = TakeComparison() ?? throw Error(Form);
        foreach (char ending in ",,)")
        {
            ParseSum();
            if (!Take(ending))
            {
                throw Error($"expected '{ending}': {Form}");
            }
        }

        program.Add(Instruction.Choose(comparison));
    }

    private Comparison? TakeComparison()
    {
        foreach (var (symbol, comparison) in Condition.Symbols)
        {
            if (text.AsSpan(position).StartsWith(symbol, StringComparison.Ordinal))
            {
                position += symbol.Length;
                return comparison;
            }
        }

        return null;
    }

    /// <summary>Skips white space, and then the symbol if it comes next.</summary>
    private bool Take(char symbol)
    {
        while (char.IsWhiteSpace(Next))
        {
            position++;
        }

        if (Next != symbol)
        {
            return false;
        }

        position++;
        return true;
    }

    private char? TakeEither(char one, char other) => Take(one) || Take(other) ? text[position - 1] : null;

    private void Expect(char symbol)
    {
        if (!Take(symbol))
        {
            throw Error($"expected '{symbol}'");
        }
    }

    private Exception Error(string cause) =>
        refuse($"in the expression \"{Spelling.Shorten(text)}\", at character {position + 1}: {cause}");
}
