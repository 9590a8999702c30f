namespace AcidSweep.Counting;

/// <summary>A binary input with phase-type sojourn times of fixed means and free shapes.</summary>
public sealed class CoxianSpec : ModelSpec
{
    private const int DefaultStages = 2;
    private const int MostStages = ChainModel.MostDenseStates / 2;

    /// <summary>The stages of the Off time, from 1 to 100.</summary>
    [Key("off_stages", "The stages of the Off time.", Min = 1, Max = MostStages)]
    public int OffStages { get; init; } = DefaultStages;

    /// <summary>The stages of the On time, from 1 to 100.</summary>
    [Key("on_stages", "The stages of the On time.", Min = 1, Max = MostStages)]
    public int OnStages { get; init; } = DefaultStages;

    internal override string Name => CoxianModel.TypeName;

    internal override string Summary => "A binary input with phase-type sojourn times of fixed means and free shapes.";

    internal override ModelSpec Example => new CoxianSpec { OffStages = 3, OnStages = 3 };

    internal override ModelDefinition Define(StudyContext context, Place place) => new CoxianModel(OffStages, OnStages);
}

/// <summary>
/// A binary input with Coxian sojourn times: after each stage the sojourn goes on to the next, or ends. Stage times are
/// relative to the first and then scaled to the given mean, so the shape can be optimized in a box at fixed means.
/// </summary>
internal sealed class CoxianModel(int offStages, int onStages) : BinaryInputModel
{
    public const string TypeName = "coxian";

    /// <summary>Each stage after the first has its chance to be reached, and then its relative time.</summary>
    private const int ParametersPerStage = 2;

    public override string Name => TypeName;

    public override IReadOnlyList<Parameter> Parameters { get; } =
    [.. SharedParameters, .. ShapeParameters("off", offStages), .. ShapeParameters("on", onStages)];

    public override Chain<T> Build<T>(ReadOnlySpan<T> parameters, Workspace workspace)
    {
        var chain = Stages(parameters, offStages, onStages, workspace);
        var offShape = parameters.Slice(SharedCount, ParametersPerStage * (offStages - 1));
        var onShape = parameters[(SharedCount + offShape.Length)..];
        LinkSojourn(chain, first: 0, exit: offStages, parameters[KOn], offShape);
        LinkSojourn(chain, first: offStages, exit: 0, parameters[KOff], onShape);
        return chain;
    }

    protected override int NameOf(int state, double[] parameters) => state < offStages ? 0 : 1;

    protected override bool MayLead(int from, int to, int states) =>
        base.MayLead(from, to, states) || to == (from < offStages ? offStages : 0);

    private static IEnumerable<Parameter> ShapeParameters(string side, int stages)
    {
        for (int stage = 2; stage <= stages; stage++)
        {
            string reach = $"the chance to go on from stage {stage - 1} to stage {stage}";
            string time = $"the mean time in stage {stage} over that in stage 1";
            yield return new($"{side}_reach_{stage}", new(0, 1), Default: 1, Meaning: reach);
            yield return new($"{side}_time_{stage}", Domain.Positive, Default: 1, Meaning: time);
        }
    }

    /// <summary>
    /// Sets the rates out of the stages of one sojourn, which ends in the state <paramref name="exit"/>.
    /// </summary>
    private static void LinkSojourn<T>(Chain<T> chain, int first, int exit, T reciprocalMean, ReadOnlySpan<T> shape)
        where T : unmanaged, IScalar<T>
    {
        T reached = 1.0;
        T relativeMean = 1.0;
        for (int i = 0; i < shape.Length; i += ParametersPerStage)
        {
            reached *= shape[i];
            relativeMean += reached * shape[i + 1];
        }

        int stage = first;
        T relativeTime = 1.0;
        for (int i = 0; i < shape.Length; i += ParametersPerStage)
        {
            T rate = reciprocalMean * relativeMean / relativeTime;
            T goesOn = shape[i];
            chain[stage, exit] = rate * (1.0 - goesOn);
            chain[stage, stage + 1] = rate * goesOn;
            relativeTime = shape[i + 1];
            stage++;
        }

        chain[stage, exit] = reciprocalMean * relativeMean / relativeTime;
    }
}
