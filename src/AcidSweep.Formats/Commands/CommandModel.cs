using System.Buffers;
using System.Text;

namespace AcidSweep.Formats;

/// <summary>The model that a <see cref="CommandSpec"/> defines. It takes every parameter of its study.</summary>
internal sealed class CommandModel(
    CommandSpec spec,
    Place place,
    string folder,
    IReadOnlyList<string> command,
    ProgramFiles files,
    IReadOnlyList<Parameter> parameters
) : ModelDefinition
{
    public const string Method = "command";

    /// <summary>In seconds: about the longest that the runtime's timers can wait.</summary>
    private const double LongestTimeout = 4e6;

    public override string Name => Method;

    public override IReadOnlyList<Parameter> Parameters => parameters;

    public override IReadOnlyList<Output> Outputs { get; } = [.. spec.Outputs.Select(name => new Output(name))];

    public override bool RunsPrograms => true;

    public override IEnumerable<ModelFile> Files => files.All;

    public override bool TakesAnyParameter => true;

    public override string WhyNoDerivative => "the program gave none";

    /// <summary>Where the program runs.</summary>
    public string Folder => folder;

    public IReadOnlyList<string> Command => command;

    public TimeSpan Timeout { get; } = TimeSpan.FromSeconds(Math.Min(spec.Timeout, LongestTimeout));

    public override ModelDefinition WithParameters(IReadOnlyList<Parameter> all) =>
        new CommandModel(spec, place, folder, command, files, all);

    public override int DerivativeOrder(ModelRequest request) => 1;

    public override IEnumerable<FileChange> ChangedFiles(IReadOnlySet<string> names) => files.Changes(names);

    public override void TryStart(CancellationToken stop) => StartTrial.Run(this, stop);

    public override IEnumerable<string> Preview(double[] values)
    {
        // What a search moves has no value yet, and shows as null.
        ArrayBufferWriter<byte> line = new();
        var known = values.Select(value => double.IsFinite(value) ? value : double.NaN);
        Request.Write(
            parameters,
            [.. parameters.Zip(known, (parameter, value) => parameter.Coding.Decode(value))],
            line
        );
        return
        [
            $"command: {Spelling.ForShell(command)}",
            $"input:   {Encoding.UTF8.GetString(line.WrittenSpan).TrimEnd()}",
        ];
    }

    public override Evaluator CreateEvaluator(ModelRequest request) => new CommandEvaluator(this, request.Outputs);

    public ModelUnusableException CannotStart(string why) =>
        new($"{place["run"]}: the program '{string.Join(' ', Command)}' cannot start: {why}");
}
