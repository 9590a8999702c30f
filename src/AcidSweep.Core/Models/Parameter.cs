namespace AcidSweep.Core;

/// <summary>A model's input. Without a default, a study must give it.</summary>
internal sealed record Parameter(
    string Name,
    Domain Domain,
    double? Default = null,
    string Unit = "",
    string Meaning = ""
)
{
    /// <summary>
    /// Another parameter that sets this one's scale, so that a search with no other hint starts at its value.
    /// </summary>
    public string? ComparesWith { get; init; }

    /// <summary>What its slot stands for. Only a model that takes any parameter gets others than numbers.</summary>
    public SlotCoding Coding { get; init; } = SlotCoding.OfNumbers;
}

/// <summary>A quantity that a model computes.</summary>
internal sealed record Output(string Name, string Unit = "", string Meaning = "");

/// <summary>The values that a parameter may take.</summary>
/// <param name="Min">The lower end.</param>
/// <param name="Max">The upper end.</param>
internal sealed record Domain(double Min, double Max)
{
    public static Domain Any { get; } = new(double.NegativeInfinity, double.PositiveInfinity);

    public static Domain NonNegative { get; } = new(0, double.PositiveInfinity);

    public static Domain Positive { get; } = NonNegative with { Open = true, Logarithmic = true };

    /// <summary>Whether the ends themselves are excluded.</summary>
    public bool Open { get; init; }

    /// <summary>Whether only whole numbers are allowed.</summary>
    public bool Whole { get; init; }

    /// <summary>Whether it acts through its logarithm, so that an optimizer may near 0 but not reach it.</summary>
    public bool Logarithmic { get; init; }

    /// <summary>
    /// Whether a model's parameters with this mark tend to be of one order of magnitude at an optimum.
    /// </summary>
    public bool SharesMagnitude { get; init; }

    public bool Contains(double value)
    {
        bool inside = Open ? value > Min && value < Max : value >= Min && value <= Max;
        return inside && double.IsFinite(value) && (!Whole || double.IsInteger(value));
    }

    /// <summary>What a value must be, as the end of a sentence.</summary>
    public override string ToString()
    {
        if (Whole)
        {
            return Invariant($"a whole number from {Min} to {Max}");
        }

        if (!double.IsFinite(Min))
        {
            return "a finite number";
        }

        if (!double.IsFinite(Max))
        {
            return Open ? Invariant($"above {Min}") : Invariant($"at least {Min}");
        }

        return Open ? Invariant($"strictly between {Min} and {Max}") : Invariant($"from {Min} to {Max}");
    }
}
