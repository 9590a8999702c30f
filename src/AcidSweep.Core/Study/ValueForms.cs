namespace AcidSweep.Core;

/// <summary>One number, or an expression.</summary>
internal sealed class SingleValue(Formula formula) : Values
{
    public Formula Formula => formula;
}

/// <summary>Stands in for values that a file got wrong, so that the rest of its study can be checked.</summary>
internal sealed class UnreadValues : Values;

internal enum ListForm
{
    /// <summary>In brackets. Its integers may be meant as real numbers.</summary>
    Plain,

    /// <summary>Under "list": every item is taken as it is written.</summary>
    AsWritten,

    /// <summary>Under "choices": the same, and a design samples them.</summary>
    Choices,
}

/// <summary>Values that all have one type.</summary>
internal sealed class ValueList(TypedValue[] items, ListForm form) : Values
{
    public TypedValue[] Items => items;

    public ListForm Form => form;

    /// <summary>Whether every item was written in quotes, and has turned out to be a constant expression.</summary>
    public bool WasQuoted { get; init; }

    /// <summary>The item that makes it text, if others are constant expressions. It may be a slip.</summary>
    public string? FirstNonExpression { get; init; }
}

internal enum RangeType
{
    Number,
    Integer,
}

internal sealed class ValueRange : Values
{
    [Key("from", "The first value.", Required = true)]
    public double From { get; init; }

    [Key("to", "The last value; a step never passes it.", Required = true)]
    public double To { get; init; }

    [Key("count", "How many values there are, both ends included.", Min = 1)]
    public long? Count { get; init; }

    [Key("step", "Instead of count: the difference between neighbours.")]
    public double? Step { get; init; }

    [Key("scale", "Whether differences or ratios are equal.")]
    public AxisScale Scale { get; init; }

    [Key("type", "With 'integer', the values are rounded and repeats are dropped.")]
    public RangeType Type { get; init; }

    /// <summary>Whether it leaves its points to a design.</summary>
    public bool IsOpen => Count is null && Step is null;
}
