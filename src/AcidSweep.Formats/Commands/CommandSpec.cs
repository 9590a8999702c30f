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

    /// <summary>
    /// The files that it needs besides those that <see cref="Run"/> names: paths, folders, or patterns with * and **.
    /// They are hashed into the results' record, and sent to workers.
    /// </summary>
    [Key("files", ProgramFiles.KeyDescription, MayBeEmpty = true)]
    public IReadOnlyList<string> Files { get; init; } = [];

    /// <summary>The seconds that it has for one point.</summary>
    [Key("timeout", "Seconds for one point.", Above = 0)]
    public double Timeout { get; init; } = DefaultTimeout;

    internal override string Name => CommandModel.Method;

    internal override string Summary => "Your own program, in any language. It is sent every parameter of the study.";

    internal override ModelSpec Example => new CommandSpec { Run = ["python3", "f.py"], Outputs = ["y"] };

    internal override ModelDefinition Define(StudyContext context, Place place)
    {
        string[] command = [.. Run.Select(word => Relocate(word, context))];
        var files = new ProgramFiles(command, Files, context.Folder, place);
        return new CommandModel(this, place, context.Folder, command, files, parameters: []);
    }

    /// <summary>On a worker, a full path into the study's folder must lead to the worker's copy of that file.</summary>
    private static string Relocate(string word, StudyContext context)
    {
        bool mayMove = context.Folder != context.HomeFolder && Path.IsPathRooted(word);
        string? name = mayMove ? FolderPath.NameWithin(context.HomeFolder, word) : null;
        string? copy = name is null ? null : Path.Combine(context.Folder, name);
        return File.Exists(copy) ? copy : word;
    }
}
