namespace AcidSweep.Formats;

/// <summary>The user's own program, which reads one JSON object of parameters a line and answers one of outputs a line.</summary>
internal sealed class CommandModel : ModelDefinition
{
    public const string Method = "command";
    private readonly StudyNode node;

    private CommandModel(StudyNode node, string folder, IReadOnlyList<string> parameters)
    {
        this.node = node.Allow("type", "run", "outputs", "timeout");
        (Folder, Command) = (folder, [.. node.Required("run").Items.Select(word => word.Text)]);
        Outputs = [.. node.Required("outputs").OneOrMore.Select(name => new Output(name.Text))];
        Timeout = TimeSpan.FromSeconds(Math.Min(node["timeout"]?.Positive() ?? 60, 4e6));
        Parameters = [.. parameters.Select(name => new Parameter(name, Domain.Any))];
    }

    public static ModelType Type { get; } =
        new(
            Method,
            "Your own program, in any language. It is sent every parameter of the study.",
            (node, folder) => new CommandModel(node, folder, []),
            """{"type": "command", "run": ["python3", "f.py"], "outputs": ["y"], "timeout": 60}"""
        );

    public override string Name => Method;

    public override IReadOnlyList<Parameter> Parameters { get; }

    public override IReadOnlyList<Output> Outputs { get; }

    public override bool RunsPrograms => true;

    public override bool TakesAnyParameter => true;

    public string Folder { get; }

    public string[] Command { get; }

    public TimeSpan Timeout { get; }

    public override ModelDefinition WithParameters(IReadOnlyList<string> names) =>
        new CommandModel(node, Folder, names);

    public override int DerivativeOrder(SolverSettings settings) => 1;

    public override Evaluator CreateEvaluator(SolverSettings settings) => new CommandEvaluator(this, settings.Outputs);

    public ModelUnusableException CannotStart(string why) =>
        new($"{node.Required("run").Place}: the program '{string.Join(' ', Command)}' cannot start: {why}");
}
