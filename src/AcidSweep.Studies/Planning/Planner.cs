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
    private readonly SpaceBuilder builder;
    private ParameterSpace? space;

    /// <exception cref="InputException">A model, or another part that the rest depends on, was refused.</exception>
    public Planner(Study study, StudyContext context)
    {
        Study = study;
        Context = context;
        Models = DefineModels();
        Uses = new([.. Definitions], Mistakes);
        builder = new(study, context, Uses, Note);
        if (Mistakes.LeaveGaps)
        {
            builder.ReadParameters();
            Mistakes.ThrowIfAny();
        }

        Mistakes.Try(() => study.Settings?.Check(study, Definitions, Place));
    }

    public Study Study { get; }

    public StudyContext Context { get; }

    public Place Place => Context.Place;

    public Mistakes Mistakes => Context.Mistakes;

    /// <summary>A kind parses its own expressions through this.</summary>
    public ParameterUses Uses { get; }

    public IReadOnlyList<LabelledModel> Models { get; }

    /// <summary>What <see cref="Bind"/> made of them.</summary>
    public IReadOnlyList<BoundModel> Bound { get; private set; } = [];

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
        Uses.AsNumbers.UnionWith(variables.SelectMany(variable => variable.NamesUsed).Concat(alsoUsed));
        space = builder.Build(variables);
        return space;
    }

    /// <summary>Ties each model to the parameters, with the outputs that the kind chooses for it.</summary>
    /// <param name="outputsOf">Chooses them.</param>
    /// <param name="storesFiles">Whether the kind evaluates a model once a row, and stores the files of that.</param>
    /// <param name="needsSmoothness">As <see cref="ModelRequest.NeedsSmoothness"/>.</param>
    public BoundModel[] Bind(
        Func<ModelDefinition, IEnumerable<string>> outputsOf,
        bool storesFiles = false,
        bool needsSmoothness = false
    )
    {
        List<BoundModel> bound = [];
        Parameter[] all =
        [
            .. Space.Slots.Select(slot => new Parameter(slot.Name, Domain.Any) { Coding = slot.Coding }),
        ];
        foreach (var model in Models)
        {
            var definition = model.Definition.WithParameters(all);
            var request = new ModelRequest([.. outputsOf(definition)], Study.Tolerance, Study.Settings)
            {
                Label = model.Label,
                NeedsSmoothness = needsSmoothness,
                KeepsFiles = storesFiles && definition.KeepsFiles,
            };
            Mistakes.Try(() => definition.Check(request, Place, model.Place));
            int[] slots = [.. definition.Parameters.Select(parameter => Space.SlotOf(parameter.Name))];
            bound.Add(new(model.Label, definition, request, slots));
        }

        Bound = bound;
        notes.AddRange(ModelNotes.Of(bound, Space, Uses));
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
            string name = listed[i];
            if (Mistakes.Try(() => place.Choose("output", name, offered)) && !seen.Add(name))
            {
                Mistakes.Add(place.Error($"the output '{name}' is listed twice"));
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

    /// <summary>Without all of its models, nothing can be said of a study's names.</summary>
    private LabelledModel[] DefineModels()
    {
        var models = Mistakes.OrNull(() => Mistakes.Each(ChosenModels(), Define));
        Mistakes.LeaveGaps |= models is null;
        return models ?? [];

        LabelledModel Define((string Label, ModelSpec Spec, Place Place) model) =>
            new(model.Label, model.Spec.Define(Context, model.Place), model.Place);
    }

    private IEnumerable<(string Label, ModelSpec Spec, Place Place)> ChosenModels()
    {
        if (Study.Model is not null && Study.Models.Count > 0)
        {
            throw Place["models"].Error("give 'model' or 'models', not both");
        }

        if (Study.Model is not null)
        {
            return [("", Study.Model, Place["model"])];
        }

        bool wasRefused = Mistakes.LeaveGaps && (Place["model"].IsGiven || Place["models"].IsGiven);
        if (Study.Models.Count == 0 && !wasRefused)
        {
            throw Place.Error("the study needs the key 'model'");
        }

        return Study.Models.Select(model => (model.Key, model.Value, Place["models"][model.Key]));
    }
}
