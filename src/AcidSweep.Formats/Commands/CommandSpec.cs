using AcidSweep.Formats;

namespace AcidSweep;

/// <summary>
/// Your own program as a model. It reads one JSON object of parameters a line, and answers one of outputs a line.
/// </summary>
public sealed class CommandSpec : ModelSpec
{
    private const double DefaultTimeout = 60;

    /// <summary>The program and its arguments. No shell sees them.</summary>
    [Key("run", "The program and its arguments.", Required = true, AlwaysList = true)]
    public required IReadOnlyList<string> Run { get; init; }

    /// <summary>The names of the numbers in its answer.</summary>
    [Key("outputs", "The names of the numbers in its answer.", Required = true)]
    public required IReadOnlyList<string> Outputs { get; init; }

    /// <summary>The seconds that it has for one point.</summary>
    [Key("timeout", "Seconds for one point.", Above = 0)]
    public double Timeout { get; init; } = DefaultTimeout;

    internal override string Name => CommandModel.Method;

    internal override string Summary => "Your own program, in any language. It is sent every parameter of the study.";

    internal override ModelSpec Example => new CommandSpec { Run = ["python3", "f.py"], Outputs = ["y"] };

    internal override ModelDefinition Define(StudyContext context, Place place) =>
        new CommandModel(this, place, context.Folder, parameters: []);
}
