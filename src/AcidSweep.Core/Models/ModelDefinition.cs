namespace AcidSweep.Core;

/// <summary>
/// A function from named parameters to named outputs. It is immutable, and shared by all workers of a process.
/// </summary>
internal abstract class ModelDefinition
{
    /// <summary>The highest order that <see cref="HyperDual"/> carries.</summary>
    public const int HighestDerivative = 3;

    public abstract string Name { get; }

    public abstract IReadOnlyList<Parameter> Parameters { get; }

    public abstract IReadOnlyList<Output> Outputs { get; }

    /// <summary>The outputs of a study that names none of this model's.</summary>
    public virtual IEnumerable<Output> DefaultOutputs => Outputs;

    /// <summary>The methods that a study may ask of it, for listings.</summary>
    public virtual IEnumerable<string> Methods => ["auto"];

    /// <summary>Its default tolerances, for listings; null if it has nothing to converge.</summary>
    public virtual string? DefaultAccuracy => null;

    /// <summary>Whether it starts a program that the study names.</summary>
    public virtual bool RunsPrograms => false;

    /// <summary>
    /// Whether it has files to store with each row. Its evaluators are then <see cref="IFileKeeper"/>s.
    /// </summary>
    public virtual bool KeepsFiles => false;

    /// <summary>Things about it that are allowed but that the user may not have meant.</summary>
    public virtual IEnumerable<string> Notes => [];

    /// <summary>The files that it is made of.</summary>
    public virtual IEnumerable<ModelFile> Files => [];

    /// <summary>Which code it is, if that is the user's.</summary>
    public virtual ModelCode? Code => null;

    /// <summary>Whether it is a program or compiled code of the user's, which may cost anything.</summary>
    public bool IsUsersOwn => RunsPrograms || Code is not null;

    /// <summary>Whether any of its values may come from the random draws of a point's index.</summary>
    public virtual bool MayDrawRandomly => false;

    /// <summary>Whether it takes every parameter of the study, whatever the name.</summary>
    public virtual bool TakesAnyParameter => false;

    /// <summary>Whether it says nothing of its parameters' types, so that one written as an integer is one.</summary>
    public virtual bool InfersTypes => TakesAnyParameter;

    /// <summary>The user's expressions that it is made of.</summary>
    public virtual IEnumerable<Expression> Expressions => [];

    /// <summary>
    /// Whether it is plain arithmetic: its errors are then true bounds, and second derivatives are cheap.
    /// </summary>
    public virtual bool IsClosedForm => false;

    /// <summary>Which parameter is outside its domain, or null if none is.</summary>
    public static string? OutsideDomain<T>(ReadOnlySpan<Parameter> parameters, ReadOnlySpan<T> values)
        where T : unmanaged, IScalar<T>
    {
        for (int i = 0; i < parameters.Length; i++)
        {
            if (!parameters[i].Domain.Contains(values[i].Value))
            {
                return $"{parameters[i].Name} must be {parameters[i].Domain}";
            }
        }

        return null;
    }

    /// <summary>The position of one of <see cref="Outputs"/>, or −1.</summary>
    public int PositionOfOutput(string name) => Outputs.ToList().FindIndex(output => output.Name == name);

    /// <summary>The outputs that settings ask for just by being there, in a study that lists none.</summary>
    public virtual IEnumerable<Output> OutputsImpliedBy(FieldSettings? settings) => [];

    /// <summary>The model as it is for a study with these parameters.</summary>
    public virtual ModelDefinition WithParameters(IReadOnlyList<Parameter> all) => this;

    /// <summary>Whether it may make use of a parameter.</summary>
    public virtual bool Reads(string parameter) => Parameters.Any(known => known.Name == parameter);

    /// <summary>Lines that show what a program would be given for these values of its parameters.</summary>
    public virtual IEnumerable<string> Preview(double[] values) => [];

    /// <summary>Refuses a request that it cannot serve at any point.</summary>
    public virtual void Check(ModelRequest request, Place study, Place model) { }

    /// <summary>The highest order of exact derivatives that it can give.</summary>
    public virtual int DerivativeOrder(ModelRequest request) => HighestDerivative;

    /// <summary>If the request is why it has no derivatives: words that say so, starting with a space.</summary>
    public virtual string DerivativeCondition(ModelRequest request) => "";

    /// <summary>Whether values with this outcome came from a random simulation, and so are not smooth.</summary>
    public virtual bool IsSimulated(in Outcome outcome) => false;

    /// <summary>
    /// Whether values with this outcome have first derivatives with a random error, and no higher ones.
    /// </summary>
    public virtual bool HasNoisySlopes(in Outcome outcome) => false;

    /// <summary>Why values that were computed well, and not simulated, may lack a derivative.</summary>
    public virtual string WhyNoDerivative =>
        "it is infinite or undefined, or the point is on an edge of the model's domain";

    /// <summary>
    /// Where searches for a parameter should start, if the request's data suggest any values. The likeliest comes
    /// first, and those of all parameters at one position belong together.
    /// </summary>
    public virtual double[] SuggestedStarts(string parameter, ModelRequest request) => [];

    /// <summary>Those of its <see cref="Files"/> with these names that are no longer on disk as they were.</summary>
    public virtual IEnumerable<FileChange> ChangedFiles(IReadOnlySet<string> names) => [];

    /// <summary>Finds out, without solving a point, whether it can start on this machine.</summary>
    /// <exception cref="ModelUnusableException">It cannot.</exception>
    public virtual void TryStart(CancellationToken stop) { }

    /// <summary>Makes one worker's evaluator.</summary>
    public abstract Evaluator CreateEvaluator(ModelRequest request);
}

/// <summary>What a study asks of a model.</summary>
/// <param name="Outputs">The outputs to compute, in order.</param>
/// <param name="Tolerance">The relative accuracy, or null for the solver's default.</param>
/// <param name="Settings">What the model's field adds.</param>
internal sealed record ModelRequest(
    IReadOnlyList<string> Outputs,
    double? Tolerance = null,
    FieldSettings? Settings = null
)
{
    /// <summary>The model's label, in a study that has several.</summary>
    public string Label { get; init; } = "";

    /// <summary>Whether a solver that is smooth in the parameters should be preferred to a faster one.</summary>
    public bool NeedsSmoothness { get; init; }

    /// <summary>Whether the files that the model keeps will be stored.</summary>
    public bool KeepsFiles { get; init; }
}
