namespace AcidSweep.Formats;

/// <summary>The model that a <see cref="ProgramSpec"/> defines. It takes every parameter of its study.</summary>
internal sealed class ProgramModel(ProgramSetup setup, IReadOnlyList<Parameter> parameters) : ModelDefinition
{
    public const string Method = "program";

    /// <summary>Enough of a template to see what was put in, and little enough for a terminal.</summary>
    private const int MostLinesShown = 200;
    private const int LongestLineShown = 500;

    private static readonly string[] Shells = ["sh", "bash", "dash", "zsh", "ksh"];

    private readonly Dictionary<string, int> positions = parameters
        .Index()
        .ToDictionary(one => one.Item.Name, one => one.Index);

    public override string Name => Method;

    public override IReadOnlyList<Parameter> Parameters => parameters;

    public override IReadOnlyList<Output> Outputs { get; } =
    [.. setup.Outputs.Select(output => new Output(output.Name))];

    public override bool RunsPrograms => true;

    public override bool KeepsFiles => setup.Keep.HasPatterns;

    /// <summary>A template that is also named in the command must count as listed.</summary>
    public override IEnumerable<ModelFile> Files =>
        setup.Templates.Select(template => template.Source).Concat(setup.Files.All).DistinctBy(file => file.Name);

    public override bool TakesAnyParameter => true;

    public override IEnumerable<string> Notes => NotesOnShells().Concat(NotesOnLinks());

    public ProgramSetup Setup => setup;

    public override bool Reads(string parameter) =>
        setup.Placeholders.Any(placeholder => placeholder.Name == parameter);

    public override ModelDefinition WithParameters(IReadOnlyList<Parameter> all) => new ProgramModel(setup, all);

    public override void Check(ModelRequest request, Place study, Place model)
    {
        Mistakes.Each(setup.Placeholders, CheckedCodingOf);
        bool namesFolder = request.KeepsFiles || setup.FolderToKeep is not null;
        if (
            namesFolder
            && request.Label.Length > 0
            && FolderPath.NameWithin(setup.Folder, request.Label) != request.Label
        )
        {
            throw model.Error($"the label '{request.Label}' cannot name a folder for the program's files");
        }
    }

    public override int DerivativeOrder(ModelRequest request) => 0;

    /// <summary>A point gets its files as they were read, unless they were too large to hold.</summary>
    public override IEnumerable<FileChange> ChangedFiles(IReadOnlySet<string> names)
    {
        var onlyOnDisk = setup.Files.All.Where(file => file.Content is null).Select(file => file.Name);
        return setup.Files.Changes(onlyOnDisk.Intersect(names).ToHashSet());
    }

    public override void TryStart(CancellationToken stop)
    {
        if (setup.Command[0].Literal is { } name && !IsTemplate(name) && Executable.Locate(name, setup.Folder) is null)
        {
            throw CannotStart(NotFound(name));
        }
    }

    public override IEnumerable<string> Preview(double[] values)
    {
        // What a search moves has no value yet, and a value that cannot be written is for the run to report.
        yield return $"command: {Spelling.ForShell(setup.Command.Select(word => word.Fill(ValueOrName)))}";
        foreach (var template in setup.Templates)
        {
            string[] lines = template.Text.Fill(ValueOrName).ReplaceLineEndings("\n").TrimEnd('\n').Split('\n');
            yield return $"{template.Target}:";
            foreach (string line in lines.Take(MostLinesShown))
            {
                yield return $"  {Spelling.Shorten(line, LongestLineShown)}";
            }

            if (lines.Length > MostLinesShown)
            {
                yield return $"  … and {Plural.Of(lines.Length - MostLinesShown, "more line")}";
            }
        }

        string ValueOrName(Placeholder placeholder)
        {
            bool isKnown = double.IsFinite(values[positions[placeholder.Name]]);
            return (isKnown ? placeholder.Format.Apply(ValueOf(placeholder, values)) : null) ?? placeholder.Written;
        }
    }

    public override Evaluator CreateEvaluator(ModelRequest request) => new ProgramEvaluator(this, request);

    /// <exception cref="PointFailedException">A value does not suit its format.</exception>
    public string Fill(FillableText text, double[] values) =>
        text.Fill(placeholder =>
            placeholder.Format.Apply(ValueOf(placeholder, values))
            ?? throw new PointFailedException(
                $"{placeholder.Written} needs a whole number, not {ValueOf(placeholder, values)}"
            )
        );

    public string NotFound(string name) => $"no executable '{name}' is on the PATH or in {setup.Folder}";

    public ModelUnusableException CannotStart(string why) =>
        new($"{setup.Place["run"]}: the program cannot start: {why}");

    private bool IsTemplate(string name) =>
        setup.Templates.Any(template => template.Target == FolderPath.NameWithin(setup.Folder, name));

    private IEnumerable<string> NotesOnShells() =>
        from script in ShellScripts()
        from placeholder in script.Placeholders
        where CodingOf(placeholder)?.Type == ColumnType.Text
        select $"{placeholder.Place}: the shell will run the text in {placeholder.Written} as code; "
            + "pass it as an argument of its own, and use \"$1\"";

    private IEnumerable<string> NotesOnLinks() =>
        from file in setup.Files.All
        where file.Content is null
        select $"{file.Name} is too large to copy for each point, so the program gets your own file, "
            + "and must not change it";

    /// <summary>The word after -c, if the user has made a shell the program.</summary>
    private IEnumerable<FillableText> ShellScripts() =>
        Shells.Contains(Path.GetFileName(setup.Command[0].Literal))
            ? setup.Command.SkipWhile(word => word.Literal is not ['-', .., 'c']).Skip(1).Take(1)
            : [];

    private TypedValue ValueOf(Placeholder placeholder, double[] values) =>
        CodingOf(placeholder)!.Decode(values[positions[placeholder.Name]]);

    private SlotCoding? CodingOf(Placeholder placeholder) =>
        positions.TryGetValue(placeholder.Name, out int position) ? parameters[position].Coding : null;

    private SlotCoding CheckedCodingOf(Placeholder placeholder)
    {
        if (CodingOf(placeholder) is not { } coding)
        {
            string unknown = Spelling.Unknown("parameter", placeholder.Name, positions.Keys);
            bool isSlip = Spelling.Meant(placeholder.Name, positions.Keys) is not null && placeholder.Name.Length > 0;
            throw placeholder.Error(isSlip ? unknown : $"{unknown}; {FillableText.BraceHint}");
        }

        return placeholder.Format.NeedsNumber && coding.Type == ColumnType.Text
            ? throw placeholder.Error($"the format is for numbers, and '{placeholder.Name}' is text")
            : coding;
    }
}
