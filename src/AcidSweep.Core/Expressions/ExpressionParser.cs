using System.Globalization;

namespace AcidSweep.Core;

/// <summary>Recursive descent over sums, products, signs and powers. A power binds tighter than a sign, and to the right.</summary>
internal sealed class ExpressionParser
{
    private static readonly string[] Functions = ["exp", "log", "sqrt", "sin", "cos", "abs", "min", "max"];
    private static readonly Operation[] Operations =
    [
        Operation.Exp,
        Operation.Log,
        Operation.Sqrt,
        Operation.Sin,
        Operation.Cos,
        Operation.Abs,
        Operation.Min,
        Operation.Max,
    ];

    private readonly string text;
    private readonly Func<string, Exception> refuse;
    private readonly List<Instruction> program = [];
    private readonly Dictionary<string, int> names = [];
    private int position;
    private int depth;

    private ExpressionParser(string text, Func<string, Exception> refuse) => (this.text, this.refuse) = (text, refuse);

    /// <summary>Parses <paramref name="text"/>, or throws what <paramref name="refuse"/> makes of the cause.</summary>
    public static Expression Parse(string text, Func<string, Exception> refuse)
    {
        if (text.Length > Limits.ExpressionLength)
        {
            throw refuse($"an expression may have at most {Limits.ExpressionLength} characters");
        }

        var parser = new ExpressionParser(text, refuse);
        parser.Sum();
        return parser.AtEnd
            ? new Expression(text, [.. parser.program], [.. parser.names.Keys])
            : throw parser.Error(
                parser.Peek == ','
                    ? "unexpected ',' (a decimal point is written '.')"
                    : $"expected an operator, not '{parser.Peek}'"
            );
    }

    public static bool IsConstant(string name) => name is "e" or "pi";

    private bool AtEnd
    {
        get
        {
            while (char.IsWhiteSpace(Peek))
            {
                position++;
            }

            return position == text.Length;
        }
    }

    private char Peek => position < text.Length ? text[position] : '\0';

    private bool Take(char symbol)
    {
        bool found = !AtEnd && Peek == symbol;
        position += found ? 1 : 0;
        return found;
    }

    private void Sum() => Chain(Product, '+', Operation.Add, '-', Operation.Subtract);

    private void Product() => Chain(Signed, '*', Operation.Multiply, '/', Operation.Divide);

    private void Chain(Action operand, char first, Operation ifFirst, char second, Operation ifSecond)
    {
        operand();
        while (
            (
                Take(first) ? ifFirst
                : Take(second) ? ifSecond
                : (Operation?)null
            )
                is { } operation
        )
        {
            operand();
            program.Add(new(operation));
        }
    }

    private void Signed()
    {
        if (++depth > Limits.ExpressionDepth)
        {
            throw Error($"nested more than {Limits.ExpressionDepth} deep");
        }

        if (Take('-'))
        {
            Signed();
            program.Add(new(Operation.Negate));
        }
        else if (Take('+'))
        {
            Signed();
        }
        else
        {
            Operand();
            if (Take('^'))
            {
                Signed();
                program.Add(new(Operation.Power));
            }
        }

        depth--;
    }

    private void Operand()
    {
        if (Take('('))
        {
            Sum();
            Close();
        }
        else if (char.IsAsciiDigit(Peek) || Peek == '.')
        {
            Number();
        }
        else if (char.IsLetter(Peek) || Peek == '_')
        {
            Name();
        }
        else
        {
            throw Error(
                AtEnd ? "a number or a name is missing"
                : Peek == '*' ? "unexpected '*' (a power is written '^')"
                : $"unexpected '{Peek}'"
            );
        }
    }

    private void Close()
    {
        if (!Take(')'))
        {
            throw Error("expected ')'");
        }
    }

    private void Number()
    {
        int start = position;
        while (
            char.IsAsciiDigit(Peek)
            || Peek is '.' or 'e' or 'E'
            || (Peek is '+' or '-' && text[position - 1] is 'e' or 'E')
        )
        {
            position++;
        }

        string digits = text[start..position];
        program.Add(
            double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value)
                ? new(Operation.Constant, value)
                : throw Error($"'{Spelling.Shorten(digits)}' is not a finite number")
        );
    }

    private void Name()
    {
        int start = position;
        while (char.IsLetterOrDigit(Peek) || Peek == '_')
        {
            position++;
        }

        string name = text[start..position];
        if (Take('('))
        {
            Call(name);
        }
        else if (IsConstant(name))
        {
            program.Add(new(Operation.Constant, name == "e" ? Math.E : Math.PI));
        }
        else
        {
            names.TryAdd(name, names.Count);
            program.Add(new(Operation.Variable, Slot: names[name]));
        }
    }

    private void Call(string name)
    {
        int known = Array.IndexOf(Functions, name);
        var operation = known >= 0 ? Operations[known] : throw Error(Spelling.Unknown("function", name, Functions));
        bool many = operation is Operation.Min or Operation.Max;
        int arguments = 1;
        for (Sum(); Take(','); arguments++)
        {
            Sum();
            program.Add(new(operation));
        }

        Close();
        if (many != arguments > 1)
        {
            throw Error(many ? $"{name} takes two or more arguments" : $"{name} takes one argument");
        }

        if (!many)
        {
            program.Add(new(operation));
        }
    }

    private Exception Error(string cause) =>
        refuse($"in the expression \"{Spelling.Shorten(text)}\", at character {position + 1}: {cause}");
}
