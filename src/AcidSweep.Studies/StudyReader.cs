using System.Text.Json;

namespace AcidSweep.Studies;

/// <summary>Reads what all kinds of study have in common: models, solver settings and parameters.</summary>
internal sealed class StudyReader
{
    private readonly StudySource source;
    private readonly string kind;
    private readonly List<string> notes = [];
    private readonly List<(string Label, StudyNode Node, ModelDefinition Model)> models;
    private readonly SolverSettings settings;
    private ParameterSpace? space;

    public StudyReader(StudySource source, IReadOnlyList<ModelType> catalog, string kind)
    {
        (this.source, this.kind) = (source, kind);
        if (Root["models"] is { } several && (Root["model"] is not null || several.Members.Count == 0))
        {
            throw several.Error(
                several.Members.Count == 0 ? "'models' is empty" : "give 'model' or 'models', not both"
            );
        }

        models =
        [
            .. (Root["models"]?.Members ?? [Root.Required("model")]).Select(node =>
                (Root["model"] is null ? node.Key : "", node, ReadModel(node, catalog, source.Folder))
            ),
        ];
        Seed = Root["seed"]?.Integer(0, long.MaxValue) ?? 0;
        settings = new(
            [],
            Root["method"]?.Choice("method", SolverSettings.Methods) ?? SolverSettings.Auto,
            Root["tolerance"] is { } tolerance
                ? tolerance.Number is > 0 and < 1
                    ? tolerance.Number
                    : throw tolerance.Expected("above 0 and below 1")
                : null,
            (int?)Root["cells"]?.Integer(16, 100_000),
            Root["samples"]?.Integer(1_000, 1_000_000_000_000),
            Root["events"] is { } events ? RecordingFile.Read(source.File(events)) : null
        );
        if (Root["cells"] is { } cells && settings.Method is not (SolverSettings.Grid or SolverSettings.Direct))
        {
            throw cells.Error("'cells' needs \"method\": \"grid\" or \"direct\"");
        }

        if (
            Root["samples"] is { } samples
            && settings.Method is SolverSettings.Grid or SolverSettings.Direct
            && Root["models"] is null
        )
        {
            throw samples.Error("'samples' needs \"method\": \"monte-carlo\"");
        }
    }

    public StudyNode Root => source.Root;

    public long Seed { get; }

    public double[]? Events => settings.Events;

    public IEnumerable<ModelDefinition> Models => models.Select(entry => entry.Model);

    public IEnumerable<string> OutputNames =>
        Models.SelectMany(model => model.Outputs).Select(output => output.Name).Distinct();

    public ParameterSpace Space => space ??= ReadSpace([], []);

    public static ModelDefinition ReadModel(StudyNode node, IReadOnlyList<ModelType> catalog, string folder)
    {
        var name = node.Kind == JsonValueKind.Object ? node.Required("type") : node;
        string chosen = name.Choice("model", catalog.Select(type => type.Name));
        return catalog
            .First(type => type.Name == chosen)
            .Create(name == node ? new(JsonValueKind.Object, node.Place, chosen) : node, folder);
    }

    /// <summary>Reads the parameters of a study that moves <paramref name="variables"/> itself, and whose own expressions use other names.</summary>
    public ParameterSpace ReadSpace(IReadOnlyList<StudyNode> variables, IEnumerable<string> alsoUsed) =>
        space = SpaceReader.Read(source, [.. Models], variables, alsoUsed, Seed, notes);

    /// <summary>Ties each model to the parameters, with the outputs that the kind chooses for it.</summary>
    public BoundModel[] Bind(Func<ModelDefinition, IEnumerable<string>> outputs) =>
        [
            .. models.Select(entry =>
            {
                var model = entry.Model.WithParameters(Space.Names);
                var own = settings with { Outputs = [.. outputs(model)] };
                return model.Objection(own) is { } objection
                    ? throw (
                        (
                            objection.Contains("method", StringComparison.Ordinal)
                                ? Root["method"]
                                : Root["events"] ?? Root["outputs"]
                        ) ?? entry.Node
                    ).Error(objection)
                    : new BoundModel(
                        entry.Label,
                        model,
                        own,
                        [.. model.Parameters.Select(parameter => Space.SlotOf(parameter.Name))]
                    );
            }),
        ];

    /// <summary>Binds the models of a kind that needs a stream of events and none of the outputs.</summary>
    public BoundModel[] BindEventModels() =>
        models.Find(entry => entry.Model is not IEventModel) is { Node: { } node, Model: var model }
            ? throw node.Error($"the kind '{kind}' needs a counting process, and '{model.Name}' is not one")
            : Bind(_ => []);

    /// <summary>The names under "outputs", each of which some model or <paramref name="extra"/> must offer.</summary>
    public List<string> ListedOutputs(params IEnumerable<string> extra)
    {
        List<string> listed = [];
        foreach (var item in Root["outputs"]?.OneOrMore ?? [])
        {
            listed.Add(
                listed.Contains(item.Choice("output", OutputNames.Concat(extra)))
                    ? throw item.Error($"the output '{item.Text}' is listed twice")
                    : item.Text
            );
        }

        return listed;
    }

    public void Note(string note) => notes.Add(note);

    /// <summary>The column of a parameter.</summary>
    public Column ParameterColumn(int slot, string prefix = "")
    {
        string name = Space.Names[slot];
        return new(prefix + name, Unit: Root["units"]?[name]?.Text ?? ParameterNamed(name)?.Unit ?? "");
    }

    public Parameter? ParameterNamed(string name) =>
        Models.SelectMany(model => model.Parameters).FirstOrDefault(parameter => parameter.Name == name);

    /// <summary>Completes a study whose main table has the parameters, then <paramref name="columns"/>, then the outcome.</summary>
    public Job Finish(
        IEnumerable<Column> columns,
        IEnumerable<string> values,
        Func<Layout, PointSolver> createSolver,
        IEnumerable<AxisShape>? variables = null,
        TableSchema? further = null,
        IEnumerable<int>? omitted = null,
        bool minimize = false
    )
    {
        int[] shown = [.. Enumerable.Range(0, Space.Names.Count).Except(omitted ?? [])];
        Column[] leading =
        [
            .. shown.Select(slot => ParameterColumn(slot)),
            .. Space.Labels.Select(name => new Column(name, ColumnType.Text)),
        ];
        Column[] main = [.. leading, .. columns, .. TableSchema.OutcomeColumns];
        Root["units"]?.Allow(main.Select(column => column.Name).Concat(Space.Names));
        TableSchema[] tables =
        [
            new(
                TableSchema.Main,
                [
                    .. main.Select(column =>
                        Root["units"]?[column.Name] is { } unit ? column with { Unit = unit.Text } : column
                    ),
                ]
            ),
        ];
        tables = further is null ? tables : [tables[0], further];
        Array.ForEach(tables, CheckNames);
        var shape = new StudyShape(
            kind,
            Root["title"]?.Text ?? source.Name,
            Space.Count,
            [.. Space.Axes],
            [.. values],
            [.. variables ?? []],
            tables,
            minimize
        );
        var layout = new Layout(Space, tables, shown, leading.Length, Seed);
        return new(new(shape, Models.Any(model => model.RunsPrograms), notes, () => createSolver(layout)), source);
    }

    /// <summary>DuckDB ignores case in names, so two that differ only in case would be confused.</summary>
    private void CheckNames(TableSchema table)
    {
        HashSet<string> seen = new(StringComparer.OrdinalIgnoreCase) { TableSchema.Index };
        foreach (string name in table.Columns.Select(column => column.Name))
        {
            if (name.Length == 0 || !seen.Add(name) || seen.Count > 2 * Limits.Columns)
            {
                throw (Root["parameters"]?[name] ?? Root["model"] ?? Root).Error(
                    name.Length == 0 ? "a parameter or an output has an empty name"
                    : seen.Count > 2 * Limits.Columns
                        ? $"the results would have more than the limit of {2 * Limits.Columns} columns"
                    : $"the results would have two columns named '{name}' (case is ignored); rename the parameter, output or table column"
                );
            }
        }
    }
}
