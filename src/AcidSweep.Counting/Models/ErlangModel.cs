namespace AcidSweep.Counting;

/// <summary>A binary input whose sojourns are sums of equal exponential stages.</summary>
internal sealed class ErlangModel : BinaryInputModel
{
    private const int OffStages = SharedCount;
    private const int OnStages = SharedCount + 1;

    private static readonly Domain StageCount = new(1, MostDenseStates / 2) { Whole = true };

    public static ModelSpec Spec { get; } =
        new FixedModel(new ErlangModel(), "A binary input with Erlang sojourn times.");

    public override string Name => "erlang";

    public override IReadOnlyList<Parameter> Parameters { get; } =
    [
        .. SharedParameters,
        new("off_stages", StageCount, 1, "", "stages of the Off time"),
        new("on_stages", StageCount, 1, "", "stages of the On time"),
    ];

    public override Chain<T> Build<T>(ReadOnlySpan<T> parameters, Workspace workspace)
    {
        int offStages = (int)parameters[OffStages].Value;
        int onStages = (int)parameters[OnStages].Value;

        // A number of stages has no derivative.
        T offStageRate = Elementary.Singular((double)offStages * parameters[KOn], parameters[OffStages]);
        T onStageRate = Elementary.Singular((double)onStages * parameters[KOff], parameters[OnStages]);
        var chain = Stages(parameters, offStages, onStages, workspace);
        for (int stage = 0; stage < chain.Size; stage++)
        {
            chain[stage, (stage + 1) % chain.Size] = stage < offStages ? offStageRate : onStageRate;
        }

        return chain;
    }

    protected override int NameOf(int state, double[] parameters) => state < parameters[OffStages] ? 0 : 1;
}
