using AcidSweep.Formats;

namespace AcidSweep;

/// <summary>
/// Any program as a model, as it is. It runs once for each point, without a shell, in a fresh folder that holds its
/// files. Placeholders such as <c>{x}</c> or <c>{x:.3e}</c> stand for parameters, and doubled braces for braces.
/// </summary>
public sealed class ProgramSpec : ModelSpec
{
    /// <summary>The program and its arguments, with placeholders. Each stays one argument.</summary>
    [Key(
        "run",
        "The program and its arguments, with placeholders such as {x} or {x:.3e}.",
        Required = true,
        AlwaysList = true
    )]
    public required IReadOnlyList<string> Run { get; init; }

    /// <summary>Files to write for each point, by name, each with the path of its template.</summary>
    [Key("templates", "Files to write for each point, each with the path of its template.", MayBeEmpty = true)]
    public IDictionary<string, string> Templates { get; } = new OrderedDictionary<string, string>();

    /// <inheritdoc cref="CommandSpec.Files"/>
    [Key("files", ProgramFiles.KeyDescription, MayBeEmpty = true)]
    public IReadOnlyList<string> Files { get; init; } = [];

    /// <summary>The numbers that it gives, by name, and where to find each.</summary>
    [Key(
        "outputs",
        "The numbers that it prints: their names, or for each name where to find it.",
        Required = true,
        NamesSuffice = true
    )]
    public IDictionary<string, ProgramOutput> Outputs { get; } = new OrderedDictionary<string, ProgramOutput>();

    /// <summary>What a sweep stores of each point's folder, under files/INDEX: paths, folders or patterns.</summary>
    [Key(
        "keep",
        "What to store of each point's folder, under files/INDEX: paths, folders or patterns.",
        MayBeEmpty = true
    )]
    public IReadOnlyList<string> Keep { get; init; } = [];

    /// <summary>The seconds that it has for one point. By default there is no limit.</summary>
    [Key("timeout", "Seconds for one point. By default there is no limit.", Above = 0)]
    public double? Timeout { get; init; }

    internal override string Name => ProgramModel.Method;

    internal override string Summary => "Any program as it is, run once for each point, with arguments and templates.";

    internal override ModelSpec Example =>
        new ProgramSpec { Run = ["./simulate", "--x={x}"], Outputs = { ["y"] = new() } };

    internal override ModelDefinition Define(StudyContext context, Place place) =>
        new ProgramModel(new ProgramSetup(this, context, place), parameters: []);
}

/// <summary>Where one of the outputs of a <see cref="ProgramSpec"/> is found.</summary>
public sealed class ProgramOutput
{
    /// <summary>
    /// A regular expression whose first group is the number. Its last match counts. Without one, the output's name is
    /// looked for in the last JSON object, and then in lines such as <c>y = 1.5</c>.
    /// </summary>
    [Key("pattern", "A regular expression whose first group is the number. Its last match counts.")]
    public string? Pattern { get; init; }

    /// <summary>A file that the program writes in its folder. The default is standard output.</summary>
    [Key("file", "A file that the program writes. The default is standard output.")]
    public string? File { get; init; }
}
