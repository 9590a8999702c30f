namespace AcidSweep.Counting;

/// <summary>The paper's Double On Single Off input: a cycle through one Off stage and two On stages.</summary>
internal sealed class DonsoffModel : ChainModel
{
    public static ModelType Type { get; } =
        ModelType.Of(
            "donsoff",
            "Double On Single Off: the On time is the sum of two exponential stages.",
            () => new DonsoffModel(),
            "1e-9, or 1e-6 with dark current"
        );

    public override string Name => "donsoff";

    public override IReadOnlyList<Parameter> Parameters { get; } =
    [.. Binary, new("split", new(0, 1, Open: true), 0.5, "", "the first On stage's share of the mean On time")];

    public override IReadOnlyList<string> StateNames => ["off", "on_1", "on_2"];

    public override Chain<T> Build<T>(ReadOnlySpan<T> parameters, Workspace workspace)
    {
        var chain = BinaryChain(parameters, 1, 2, workspace);
        (chain[0, 1], chain[1, 2], chain[2, 0]) = (
            parameters[0],
            parameters[1] / parameters[4],
            parameters[1] / (1.0 - parameters[4])
        );
        return chain;
    }
}
