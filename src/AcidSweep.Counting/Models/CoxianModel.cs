namespace AcidSweep.Counting;

/// <summary>
/// A binary input with Coxian sojourn times: after each stage the sojourn goes on to the next, or ends. Stage times are
/// relative to the first and then scaled to the given mean, so the shape can be optimized in a box at fixed means.
/// </summary>
internal sealed class CoxianModel : ChainModel
{
    private readonly int offStages;
    private readonly int onStages;

    private CoxianModel(StudyNode node)
    {
        node.Allow("type", "off_stages", "on_stages");
        (offStages, onStages) = (
            (int)(node["off_stages"]?.Integer(1, 6) ?? 2),
            (int)(node["on_stages"]?.Integer(1, 3) ?? 2)
        );
        Parameters = [.. Binary, .. Shape("off", offStages), .. Shape("on", onStages)];
    }

    public static ModelType Type { get; } =
        new(
            "coxian",
            "A binary input with phase-type sojourn times of fixed means and free shapes: up to 6 Off and 3 On stages.",
            (node, _) => new CoxianModel(node),
            """{"type": "coxian", "off_stages": 2, "on_stages": 2}""",
            DefaultTolerances
        );

    public override string Name => "coxian";

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override Chain<T> Build<T>(ReadOnlySpan<T> parameters, Workspace workspace)
    {
        var chain = BinaryChain(parameters, offStages, onStages, workspace);
        var shapes = parameters[Binary.Length..];
        Link(chain, 0, offStages, parameters[0], shapes[..(2 * (offStages - 1))]);
        Link(chain, offStages, 0, parameters[1], shapes[(2 * (offStages - 1))..]);
        return chain;
    }

    protected override int NameOf(int state, double[] parameters) => state < offStages ? 0 : 1;

    private static IEnumerable<Parameter> Shape(string side, int stages) =>
        Enumerable
            .Range(2, stages - 1)
            .SelectMany(stage =>
                new Parameter[]
                {
                    new(
                        $"{side}_reach_{stage}",
                        new(0, 1),
                        1,
                        "",
                        $"the chance to go on from stage {stage - 1} to stage {stage}"
                    ),
                    new(
                        $"{side}_time_{stage}",
                        Domain.Positive,
                        1,
                        "",
                        $"the mean time in stage {stage} over that in stage 1"
                    ),
                }
            );

    private static void Link<T>(Chain<T> chain, int first, int exit, T reciprocalMean, ReadOnlySpan<T> shape)
        where T : unmanaged, IScalar<T>
    {
        T reached = 1.0,
            mean = 1.0;
        for (int i = 0; i < shape.Length; i += 2)
        {
            reached *= shape[i];
            mean += reached * shape[i + 1];
        }

        for (int stage = 0; 2 * stage <= shape.Length; stage++)
        {
            T rate = reciprocalMean * mean / (stage == 0 ? 1.0 : shape[(2 * stage) - 1]);
            chain[first + stage, exit] = 2 * stage == shape.Length ? rate : rate * (1.0 - shape[2 * stage]);
            if (2 * stage < shape.Length)
            {
                chain[first + stage, first + stage + 1] = rate * shape[2 * stage];
            }
        }
    }
}
