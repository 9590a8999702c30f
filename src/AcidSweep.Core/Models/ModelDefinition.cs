namespace AcidSweep.Core;

/// <summary>A function from named parameters to named outputs. It is immutable, and shared by all workers of a process.</summary>
internal abstract class ModelDefinition
{
    public abstract string Name { get; }

    public abstract IReadOnlyList<Parameter> Parameters { get; }

    public abstract IReadOnlyList<Output> Outputs { get; }

    /// <summary>The outputs of a study that names none.</summary>
    public virtual IEnumerable<Output> DefaultOutputs => Outputs;

    /// <summary>Whether it starts a program that the study names.</summary>
    public virtual bool RunsPrograms => false;

    /// <summary>Whether it takes every parameter of the study, whatever the name.</summary>
    public virtual bool TakesAnyParameter => false;

    /// <summary>The model as it is for a study with these parameters.</summary>
    public virtual ModelDefinition WithParameters(IReadOnlyList<string> names) => this;

    /// <summary>Why the model cannot work with these settings, or null if it can.</summary>
    public virtual string? Objection(SolverSettings settings) =>
        settings.Method != SolverSettings.Auto ? $"the method '{settings.Method}' does not apply to the model '{Name}'"
        : settings.Events is not null ? $"the model '{Name}' takes no events"
        : null;

    /// <summary>The highest order of exact derivatives that it can give with these settings.</summary>
    public virtual int DerivativeOrder(SolverSettings settings) => 3;

    /// <summary>Makes one worker's evaluator.</summary>
    public abstract Evaluator CreateEvaluator(SolverSettings settings);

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
}

/// <summary>What a study asks of a model.</summary>
/// <param name="Outputs">The outputs to compute, in order.</param>
/// <param name="Method">One of <see cref="Methods"/>.</param>
/// <param name="Tolerance">The relative accuracy, or null for the solver's default.</param>
/// <param name="Cells">A fixed resolution for the cell methods.</param>
/// <param name="Samples">A fixed number of events to simulate.</param>
/// <param name="Events">Recorded event times, in order.</param>
internal sealed record SolverSettings(
    IReadOnlyList<string> Outputs,
    string Method = SolverSettings.Auto,
    double? Tolerance = null,
    int? Cells = null,
    long? Samples = null,
    double[]? Events = null
)
{
    public const string Auto = "auto";
    public const string Grid = "grid";
    public const string Direct = "direct";
    public const string MonteCarlo = "monte-carlo";
    public const double DefaultTolerance = 1e-9;

    public static IReadOnlyList<string> Methods { get; } = [Auto, Grid, Direct, MonteCarlo];
}

/// <summary>A name that a study's "model" may use.</summary>
/// <param name="Name">The name.</param>
/// <param name="Summary">What it is, for listings.</param>
/// <param name="Create">Reads the model's object, given the study's folder.</param>
/// <param name="Example">An object to show, where the name alone does not define a model.</param>
/// <param name="Accuracy">Its default tolerances, for listings.</param>
internal sealed record ModelType(
    string Name,
    string Summary,
    Func<StudyNode, string, ModelDefinition> Create,
    string? Example = null,
    string? Accuracy = null
)
{
    /// <summary>A model that takes no options.</summary>
    public static ModelType Of(string name, string summary, Func<ModelDefinition> create, string? accuracy = null) =>
        new(
            name,
            summary,
            (node, _) =>
            {
                node.Allow("type");
                return create();
            },
            Accuracy: accuracy
        );
}
