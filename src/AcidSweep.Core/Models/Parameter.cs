namespace AcidSweep.Core;

/// <summary>A model's input. Without a default, a study must give it.</summary>
internal sealed record Parameter(
    string Name,
    Domain Domain,
    double? Default = null,
    string Unit = "",
    string Meaning = ""
);

/// <summary>A quantity that a model computes.</summary>
internal sealed record Output(string Name, string Unit = "", string Meaning = "");

/// <summary>The values that a parameter may take.</summary>
/// <param name="Min">The lower end.</param>
/// <param name="Max">The upper end.</param>
/// <param name="Open">Whether the ends themselves are excluded.</param>
/// <param name="Whole">Whether only whole numbers are allowed.</param>
/// <param name="Scale">Whether it acts through its logarithm, so that an optimizer may near 0 but not reach it.</param>
internal sealed record Domain(double Min, double Max, bool Open = false, bool Whole = false, bool Scale = false)
{
    public static Domain Any { get; } = new(double.NegativeInfinity, double.PositiveInfinity);

    public static Domain NonNegative { get; } = new(0, double.PositiveInfinity);

    public static Domain Positive { get; } = new(0, double.PositiveInfinity, Open: true, Scale: true);

    /// <summary>A switching rate: 0 has a value, as a limit, but no derivative.</summary>
    public static Domain Rate { get; } = new(0, double.PositiveInfinity, Scale: true);

    public bool Contains(double x) =>
        double.IsFinite(x) && (Open ? x > Min && x < Max : x >= Min && x <= Max) && (!Whole || double.IsInteger(x));

    public override string ToString() =>
        (double.IsFinite(Min), double.IsFinite(Max)) switch
        {
            _ when Whole => Invariant($"a whole number from {Min} to {Max}"),
            (true, true) => Open ? Invariant($"strictly between {Min} and {Max}") : Invariant($"from {Min} to {Max}"),
            (true, false) => Open ? Invariant($"above {Min}") : Invariant($"at least {Min}"),
            _ => "a finite number",
        };
}
