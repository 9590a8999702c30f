namespace AcidSweep.Formats;

/// <summary>A <see cref="ProgramSpec"/> with its files read and its texts parsed. It knows no parameter yet.</summary>
internal sealed class ProgramSetup
{
    /// <exception cref="InputException">It has all that is wrong with the specification.</exception>
    public ProgramSetup(ProgramSpec spec, StudyContext context, Place place)
    {
        Place = place;
        Folder = context.Folder;
        FolderToKeep = context.FolderToKeep;
        Timeout = spec.Timeout;

        Mistakes mistakes = new();
        Command = mistakes.OrNull(() =>
            Mistakes.Each(spec.Run.Index(), word => ParseWord(word.Item, place["run"][word.Index], context))
        ) ?? [];
        Outputs = mistakes.OrNull(() => Mistakes.Each(spec.Outputs, ParseOutput))!;
        Keep = mistakes.OrNull(() => new FilesToKeep(spec.Keep, Folder, place["keep"]))!;

        // What is written for a point is no input, even if a trial by hand has left such a file beside the study.
        var written = spec.Templates.Keys.Concat(spec.Outputs.Values.Select(output => output.File).OfType<string>());
        var words = Command.Select(word => word.Literal).OfType<string>();
        string[] inputs = [.. words.ExceptBy(written.Select(NameOf), NameOf)];
        Files = mistakes.OrNull(() => new ProgramFiles(inputs, spec.Files, Folder, place))!;
        Templates = mistakes.OrNull(() => Mistakes.Each(spec.Templates, ReadTemplate))!;
        mistakes.ThrowIfAny();

        OutputRule ParseOutput(KeyValuePair<string, ProgramOutput> output) =>
            new(output.Key, output.Value, isOnlyOutput: spec.Outputs.Count == 1, place["outputs"][output.Key]);

        Template ReadTemplate(KeyValuePair<string, string> template) =>
            new(template.Key, template.Value, Folder, place["templates"][template.Key]);

        string? NameOf(string path) => FolderPath.NameWithin(Folder, path);
    }

    public Place Place { get; }

    /// <summary>Where its files are on this machine.</summary>
    public string Folder { get; }

    /// <inheritdoc cref="StudyContext.FolderToKeep"/>
    public string? FolderToKeep { get; }

    /// <summary>In seconds.</summary>
    public double? Timeout { get; }

    public FillableText[] Command { get; }

    public Template[] Templates { get; }

    /// <summary>The files that each point's folder starts with.</summary>
    public ProgramFiles Files { get; }

    public OutputRule[] Outputs { get; }

    public FilesToKeep Keep { get; }

    public IEnumerable<Placeholder> Placeholders =>
        Command
            .Concat(Templates.Select(template => template.Text))
            .Concat(Outputs.Select(output => output.File).OfType<FillableText>())
            .SelectMany(text => text.Placeholders);

    /// <summary>A full path to a file in the study's folder must lead to the point's copy of that file.</summary>
    private static FillableText ParseWord(string word, Place place, StudyContext context)
    {
        string? name = Path.IsPathRooted(word) ? FolderPath.NameWithin(context.HomeFolder, word) : null;

        // A link may lead to an installed program, and is left as it is.
        var file = name is null ? null : new FileInfo(Path.Combine(context.Folder, name));
        return new(file is { Exists: true, LinkTarget: null } ? $"./{name}" : word, _ => $"{place}");
    }
}
