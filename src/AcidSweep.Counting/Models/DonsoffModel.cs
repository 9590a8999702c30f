namespace AcidSweep.Counting;

/// <summary>The paper's Double On Single Off input: a cycle through one Off stage and two On stages.</summary>
internal sealed class DonsoffModel : BinaryInputModel
{
    public const int Split = SharedCount;

    private const int Off = 0;
    private const int FirstOn = 1;
    private const int SecondOn = 2;

    public static ModelSpec Spec { get; } =
        new FixedModel(new DonsoffModel(), "Double On Single Off: the On time is the sum of two exponential stages.");

    public override string Name => "donsoff";

    public override IReadOnlyList<Parameter> Parameters { get; } =
    [
        .. SharedParameters,
        new("split", new(0, 1) { Open = true }, 0.5, "", "the first On stage's share of the mean On time"),
    ];

    public override IReadOnlyList<string> StateNames => ["off", "on_1", "on_2"];

    public override string DefaultAccuracy => "1e-9, or 1e-6 with dark current";

    public override Chain<T> Build<T>(ReadOnlySpan<T> parameters, Workspace workspace)
    {
        var chain = Stages(parameters, offStages: 1, onStages: 2, workspace);
        chain[Off, FirstOn] = parameters[KOn];
        chain[FirstOn, SecondOn] = parameters[KOff] / parameters[Split];
        chain[SecondOn, Off] = parameters[KOff] / (1.0 - parameters[Split]);
        return chain;
    }

    public override Evaluator CreateEvaluator(ModelRequest request) =>
        !SuitsBlocks(request) ? base.CreateEvaluator(request)
        : NarrowLanes.ArePreferred ? new DonsoffEvaluator<NarrowLanes>(this, request)
        : new DonsoffEvaluator<Lanes>(this, request);
}
