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
/// </code>
/// </summary>
internal sealed class ExpressionParser
{
    private readonly string text;
    private readonly Func<string, Exception> refuse;
    private readonly List<Instruction> program = [];
    private readonly Dictionary<string, int> slotsByName = [];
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

        if (!AtEnd)
        {
            throw Error($"expected an operator, not '{Next}'");
        }

        return new Expression(text, [.. program], [.. slotsByName.Keys]);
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
            ParseArguments(FunctionNamed(name));
        }
        else if (ConstantNamed(name) is { } constant)
        {
            program.Add(Instruction.Push(constant));
        }
        else
        {
            slotsByName.TryAdd(name, slotsByName.Count);
            program.Add(Instruction.Load(slotsByName[name]));
        }
    }

    private NamedFunction FunctionNamed(string name) =>
        Functions.Named.FirstOrDefault(function => function.Name == name)
        ?? throw Error(Spelling.Unknown("function", name, Functions.Named.Select(function => function.Name)));

    private void ParseArguments(NamedFunction function)
    {
        ParseSum();
        bool hasSeveral = false;
        while (Take(','))
        {
            hasSeveral = true;
            ParseSum();
            program.Add(function.Instruction);
        }

        Expect(')');
        bool takesSeveral = function.Instruction.Arity > 1;
        if (hasSeveral != takesSeveral)
        {
            throw Error($"{function.Name} takes {(takesSeveral ? "two or more arguments" : "one argument")}");
        }

        if (!takesSeveral)
        {
            program.Add(function.Instruction);
        }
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
