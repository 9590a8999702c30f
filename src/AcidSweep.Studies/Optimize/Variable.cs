namespace AcidSweep;

/// <summary>What an optimizer may move. A bound that is left out is that of the model's domain.</summary>
public sealed class Variable
{
    /// <summary>The lower bound. It may use parameters, but no variable.</summary>
    [Key("min", "The lower bound.")]
    public Formula? Min { get; init; }

    /// <summary>The upper bound.</summary>
    [Key("max", "The upper bound.")]
    public Formula? Max { get; init; }

    /// <summary>Where the first search starts.</summary>
    [Key("start", "Where the first search starts.")]
    public Formula? Start { get; init; }

    /// <summary>The scale that it moves on. The default follows from its domain and bounds.</summary>
    [Key("scale", "The scale that it moves on.")]
    public AxisScale? Scale { get; init; }

    /// <summary>Whether it takes only integers.</summary>
    [Key("type", "With 'integer', it takes only whole numbers.")]
    public VariableType Type { get; init; }

    /// <summary>
    /// Instead of bounds: the values that it may take, as from <see cref="Values.Choices(IEnumerable{string})"/>.
    /// </summary>
    [Key("choices", "Instead of bounds: the values that it may take.", AlwaysList = true)]
    public Values? Choices { get; init; }
}

/// <summary>Which values between its bounds a <see cref="Variable"/> takes.</summary>
public enum VariableType
{
    /// <summary>Real numbers.</summary>
    Number,

    /// <summary>Whole numbers.</summary>
#pragma warning disable CA1720 // It is the word of the study file.
    Integer,
#pragma warning restore CA1720
}
