namespace AcidSweep.Counting;

/// <summary>A binary input whose sojourns are sums of equal exponential stages.</summary>
internal sealed class ErlangModel : ChainModel
{
    private static readonly Domain Stages = new(1, Limits.States / 2, Whole: true);

    public static ModelType Type { get; } =
        ModelType.Of("erlang", "A binary input with Erlang sojourn times.", () => new ErlangModel(), DefaultTolerances);

    public override string Name => "erlang";

    public override IReadOnlyList<Parameter> Parameters { get; } =
    [
        .. Binary,
        new("off_stages", Stages, 1, "", "stages of the Off time"),
        new("on_stages", Stages, 1, "", "stages of the On time"),
    ];

    public override Chain<T> Build<T>(ReadOnlySpan<T> parameters, Workspace workspace)
    {
        int off = (int)parameters[4].Value,
            on = (int)parameters[5].Value;
        var chain = BinaryChain(parameters, off, on, workspace);
        for (int stage = 0; stage < chain.Size; stage++)
        {
            // A number of stages has no derivative.
            chain[stage, (stage + 1) % chain.Size] =
                stage < off
                    ? Elementary.Singular((double)off * parameters[0], parameters[4])
                    : Elementary.Singular((double)on * parameters[1], parameters[5]);
        }

        return chain;
    }

    protected override int NameOf(int state, double[] parameters) => state < parameters[4] ? 0 : 1;
}
