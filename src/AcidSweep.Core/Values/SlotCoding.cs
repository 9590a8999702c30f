namespace AcidSweep.Core;

/// <summary>
/// How a parameter's values stand in its slot. A slot is a double, which keeps sweeps of numbers fast. Numbers, flags
/// and most integers stand for themselves. Text and large integers are listed here, and the slot has their position.
/// </summary>
internal sealed class SlotCoding
{
    private readonly List<TypedValue>? listed;

    /// <summary>The position of each of <see cref="listed"/>, by its plain spelling.</summary>
    private readonly Dictionary<string, int> positions = [];

    private SlotCoding(ColumnType type, List<TypedValue>? listed = null)
    {
        Type = type;
        this.listed = listed;
    }

    public static SlotCoding OfNumbers { get; } = new(ColumnType.Number);

    public static SlotCoding OfIntegers { get; } = new(ColumnType.Integer);

    public static SlotCoding OfFlags { get; } = new(ColumnType.Flag);

    public ColumnType Type { get; }

    /// <summary>Whether a slot is its value, so that models and expressions can compute with it.</summary>
    public bool IsNumeric { get; private init; } = true;

    /// <summary>Whether its values have no scale to be drawn on.</summary>
    public bool IsCategorical => !IsNumeric || Type == ColumnType.Flag;

    /// <summary>A value that shows why it is not <see cref="IsNumeric"/>.</summary>
    public TypedValue NonNumeric => listed!.First(value => value.IsLargeInteger || value.Text is not null);

    /// <summary>The coding for some values of one type, and their slots. A missing number is NaN.</summary>
    public static (SlotCoding Coding, List<double> Slots) Of(ColumnType type, IReadOnlyCollection<TypedValue> values)
    {
        if (type == ColumnType.Text || values.Any(value => value.IsLargeInteger))
        {
            var coding = new SlotCoding(type, listed: []) { IsNumeric = false };
            return (coding, [.. values.Select(coding.Enlist)]);
        }

        List<double> slots = [.. values.Select(value => value.Number)];
        return (type == ColumnType.Flag ? OfFlagsSpeltAs(values) : new(type), slots);
    }

    public TypedValue Decode(double slot)
    {
        if (double.IsNaN(slot))
        {
            return TypedValue.Missing(Type);
        }

        if (listed is not null)
        {
            return listed[(int)slot];
        }

        return Type switch
        {
            ColumnType.Integer => TypedValue.OfInteger((long)slot),
            ColumnType.Flag => TypedValue.OfFlag(slot != 0),
            _ => TypedValue.OfNumber(slot),
        };
    }

    /// <summary>The slot of a stored value, which may have another type; or null if no slot stands for it.</summary>
    public double? Encode(TypedValue value)
    {
        if (value.IsMissing)
        {
            return IsNumeric ? double.NaN : PositionOf(value);
        }

        var own = value.As(Type);
        if (own.IsMissing)
        {
            return null;
        }

        return IsNumeric ? own.Number : PositionOf(own);
    }

    /// <summary>A folder that has a table's flags as text goes on with the table's spelling.</summary>
    private static SlotCoding OfFlagsSpeltAs(IReadOnlyCollection<TypedValue> flags)
    {
        return new(ColumnType.Flag, [First(false), First(true)]);

        TypedValue First(bool flag) =>
            flags.FirstOrDefault(value => value.Number == (flag ? 1 : 0), TypedValue.OfFlag(flag));
    }

    /// <summary>A missing value is listed too, since a model takes no NaN. It must differ from empty text.</summary>
    private static string KeyOf(TypedValue value) => value.IsMissing ? "" : $"={value}";

    private double? PositionOf(TypedValue value) => positions.TryGetValue(KeyOf(value), out int found) ? found : null;

    private double Enlist(TypedValue value)
    {
        string key = KeyOf(value);
        if (positions.TryAdd(key, listed!.Count))
        {
            listed.Add(value);
        }

        return positions[key];
    }
}
