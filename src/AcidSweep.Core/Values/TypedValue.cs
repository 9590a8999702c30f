using System.Diagnostics;
using System.Globalization;
using System.Numerics;

namespace AcidSweep.Core;

/// <summary>One value of a parameter, or one cell, with its type.</summary>
internal readonly record struct TypedValue
{
    /// <summary>2⁵³. Below it every integer is a double, and no other integer is rounded to that double.</summary>
    public const double ExactIntegers = 1L << 53;

    private TypedValue(ColumnType type, double number, long integer = 0, string? text = null)
    {
        Type = type;
        Number = number;
        Integer = integer;
        Text = text;
    }

    public ColumnType Type { get; }

    /// <summary>The nearest double: 0 or 1 for a flag, and NaN for text.</summary>
    public double Number { get; }

    public long Integer { get; }

    /// <summary>The text, or how a table spelt the flag.</summary>
    public string? Text { get; }

    public bool IsMissing => Text is null && double.IsNaN(Number);

    public bool IsLargeInteger => Type == ColumnType.Integer && Math.Abs(Number) >= ExactIntegers;

    public static TypedValue OfNumber(double number) => new(ColumnType.Number, number);

    public static TypedValue OfInteger(long integer) => new(ColumnType.Integer, integer, integer);

    public static TypedValue OfFlag(bool flag) => new(ColumnType.Flag, flag ? 1 : 0);

    public static TypedValue OfText(string? text) => new(ColumnType.Text, double.NaN, text: text);

    public static TypedValue Missing(ColumnType type) => new(type, double.NaN);

    /// <summary>
    /// Whether a double gives these digits back, as it does 1000000000000000000 but not 9007199254740993.
    /// </summary>
    public static bool SurvivesAsDouble(BigInteger integer)
    {
        double nearest = double.Parse(Invariant($"{integer}"), CultureInfo.InvariantCulture);
        return double.IsFinite(nearest)
            && BigInteger.Parse(Invariant($"{nearest}"), NumberStyles.Float, CultureInfo.InvariantCulture) == integer;
    }

    /// <summary>The same value as another type. It is missing if that type has no such value.</summary>
    public TypedValue As(ColumnType type)
    {
        if (type == Type)
        {
            return this;
        }

        if (IsMissing)
        {
            return Missing(type);
        }

        return type switch
        {
            ColumnType.Number => AsNumber(),
            ColumnType.Integer => AsInteger(),
            ColumnType.Flag => AsFlag(),
            ColumnType.Text => OfText(Text ?? ToString()),
            _ => throw new UnreachableException(),
        };
    }

    /// <summary>The value as a program gets it. A number has the fewest digits that read back exactly.</summary>
    public override string ToString()
    {
        if (IsMissing)
        {
            return "";
        }

        return Type switch
        {
            ColumnType.Number => Invariant($"{Number}").Replace('E', 'e'),
            ColumnType.Integer => Invariant($"{Integer}"),
            ColumnType.Flag => Number == 0 ? "false" : "true",
            ColumnType.Text => Text!,
            _ => throw new UnreachableException(),
        };
    }

    private TypedValue AsNumber()
    {
        if (Type == ColumnType.Text)
        {
            return OfNumber(double.TryParse(Text, CultureInfo.InvariantCulture, out double read) ? read : double.NaN);
        }

        return OfNumber(IsLargeInteger && !SurvivesAsDouble(Integer) ? double.NaN : Number);
    }

    private TypedValue AsInteger()
    {
        bool isWhole = long.TryParse(ToString(), NumberStyles.Float, CultureInfo.InvariantCulture, out long integer);
        return isWhole ? OfInteger(integer) : Missing(ColumnType.Integer);
    }

    private TypedValue AsFlag()
    {
        if (bool.TryParse(Text, out bool flag))
        {
            return new(ColumnType.Flag, flag ? 1 : 0, text: Text);
        }

        return Number is 0 or 1 ? OfFlag(Number == 1) : Missing(ColumnType.Flag);
    }
}
