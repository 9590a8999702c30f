namespace AcidSweep.Studies;

/// <summary>One of a study's models. The label is empty where the study has a single "model".</summary>
internal sealed record LabelledModel(string Label, ModelDefinition Definition, Place Place);

/// <summary>
/// Plans what all kinds of study have in common. A kind builds the space, binds the models to it, and then declares
/// its columns on the <see cref="LayoutBuilder"/> that <see cref="BeginTables"/> gives it.
/// </summary>
internal sealed class Planner
{
    private readonly List<string> notes = [];
    private ParameterSpace? space;

    public Planner(Study study, StudyContext context)
    {
        Study = study;
        Context = context;
        Models = DefineModels();
        study.Settings?.Check(study, Definitions, Place);
    }

    public Study Study { get; }

    public StudyContext Context { get; }

    public Place Place => Context.Place;

    public IReadOnlyList<LabelledModel> Models { get; }

    public IEnumerable<ModelDefinition> Definitions => Models.Select(model => model.Definition);

    /// <summary>What any of the models offers.</summary>
    public IEnumerable<string> OutputNames =>
        Definitions.SelectMany(model => model.Outputs).Select(output => output.Name).Distinct();

    /// <summary>Things that are allowed but that the user may not have meant.</summary>
    public IReadOnlyList<string> Notes => notes;

    /// <summary>The parameters. A kind that has variables must call <see cref="BuildSpace"/> first.</summary>
    public ParameterSpace Space => space ?? BuildSpace(variables: [], alsoUsed: []);

    public void Note(string note) => notes.Add(note);

    /// <summary>Builds the space of a kind that moves variables itself, or whose own expressions use names.</summary>
    public ParameterSpace BuildSpace(IReadOnlyList<DeclaredVariable> variables, IEnumerable<string> alsoUsed)
    {
        var builder = new SpaceBuilder(Study, [.. Definitions], Place, Note);
        var used = variables.SelectMany(variable => variable.NamesUsed).Concat(alsoUsed);
        space = builder.Build(variables.Select(variable => variable.Place), used);
        return space;
    }

    /// <summary>Ties each model to the parameters, with the outputs that the kind chooses for it.</summary>
    public BoundModel[] Bind(Func<ModelDefinition, IEnumerable<string>> outputsOf)
    {
        List<BoundModel> bound = [];
        foreach (var model in Models)
        {
            var definition = model.Definition.WithParameters(Space.Names);
            var request = new ModelRequest([.. outputsOf(definition)], Study.Tolerance, Study.Settings);
            definition.Check(request, Place, model.Place);
            int[] slots = [.. definition.Parameters.Select(parameter => Space.SlotOf(parameter.Name))];
            bound.Add(new(model.Label, definition, request, slots));
        }

        return [.. bound];
    }

    /// <summary>Refuses a name under "outputs" that is there twice, or is neither a model's nor the kind's.</summary>
    public void CheckOutputs(IReadOnlyList<string> listed, params IEnumerable<string> offeredByKind)
    {
        HashSet<string> offered = [.. OutputNames, .. offeredByKind];
        HashSet<string> seen = [];
        for (int i = 0; i < listed.Count; i++)
        {
            var place = Place["outputs"][i];
            if (!seen.Add(place.Choose("output", listed[i], offered)))
            {
                throw place.Error($"the output '{listed[i]}' is listed twice");
            }
        }
    }

    /// <summary>What the first model that takes a parameter says of it.</summary>
    public Parameter? ParameterNamed(string name) =>
        Definitions.SelectMany(model => model.Parameters).FirstOrDefault(parameter => parameter.Name == name);

    /// <summary>Starts the main table with the parameters' columns.</summary>
    /// <param name="variables">The parameters that the study moves itself.</param>
    /// <param name="omitted">Slots that the kind gives columns of its own instead.</param>
    public LayoutBuilder BeginTables(
        IReadOnlyList<BoundVariable>? variables = null,
        IEnumerable<int>? omitted = null
    ) => new(this, variables ?? [], omitted ?? []);

    private LabelledModel[] DefineModels()
    {
        if (Study.Model is not null && Study.Models.Count > 0)
        {
            throw Place["models"].Error("give 'model' or 'models', not both");
        }

        if (Study.Model is not null)
        {
            return [Define("", Study.Model, Place["model"])];
        }

        if (Study.Models.Count == 0)
        {
            throw Place.Error("the study needs the key 'model'");
        }

        return [.. Study.Models.Select(model => Define(model.Key, model.Value, Place["models"][model.Key]))];

        LabelledModel Define(string label, ModelSpec spec, Place place) =>
            new(label, spec.Define(Context, place), place);
    }
}
