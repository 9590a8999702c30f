namespace AcidSweep.Studies;

/// <summary>
/// Gives each of a study's parameters its slot: first its own, then its variables, a table's numbers, the replicates,
/// the models' defaults, and the table's text. A mistake is noted and something stands in, so that the checks after it
/// can still be made.
/// </summary>
internal sealed class SpaceBuilder
{
    private readonly Study study;
    private readonly Place root;
    private readonly Mistakes mistakes;
    private readonly ParameterUses uses;
    private readonly Action<string> note;

    /// <summary>The study's own expressions among its parameters.</summary>
    private readonly Dictionary<string, Expression> formulas = [];

    /// <summary>Every parameter, in the order of their slots, with where it was given.</summary>
    private readonly OrderedDictionary<string, Declaration> declared = [];
    private readonly Dictionary<string, double> constants = [];

    public SpaceBuilder(Study study, StudyContext context, ParameterUses uses, Action<string> note)
    {
        this.study = study;
        this.uses = uses;
        this.note = note;
        root = context.Place;
        mistakes = context.Mistakes;
        foreach (var (name, values) in study.Parameters)
        {
            if (values is SingleValue { Formula.Number: null } expression)
            {
                formulas[name] = uses.Parse(expression.Formula, root["parameters"][name]);
                uses.AsNumbers.UnionWith(formulas[name].Names);
            }
        }
    }

    /// <summary>Checks each entry of "parameters" by itself, which takes nothing else of the study.</summary>
    public GivenParameter[] ReadParameters()
    {
        // A design that could not be read may well have been a sampled one.
        bool isSampled =
            study.Design is SampledDesign || (study.Design is null && root["design"].IsGiven && mistakes.LeaveGaps);
        return [.. study.Parameters.Select(parameter => Read(parameter.Value, root["parameters"][parameter.Key]))];

        GivenParameter Read(Values values, Place place) =>
            formulas.TryGetValue(place.Key, out var formula)
                ? GivenParameter.Of(formula, place)
                : mistakes.OrNull(() => GivenParameter.Of(values, place, isSampled, uses))
                    ?? GivenParameter.StandIn(place);
    }

    /// <summary>Builds the space, once.</summary>
    /// <param name="variables">The parameters that the study moves itself.</param>
    public ParameterSpace Build(IEnumerable<DeclaredVariable> variables)
    {
        var given = ReadParameters();
        Array.ForEach(given, Declare);
        foreach (var variable in variables)
        {
            Declare(new(variable.Place.Key, variable.Coding), variable.Place);
        }

        Place[] named = [.. declared.Values.Select(parameter => parameter.Place)];
        var table = ReadTable();
        DeclareColumns(table, column => !column.ComesLast);
        DeclareReplicates();
        new NameCheck(declared.Keys, uses, mistakes).Run(named, given, root["parameters"]);
        AddDefaults();
        DeclareColumns(table, column => column.ComesLast);
        NoteQuotedNumbers();
        List<SlotDescription> slots = [.. declared.Values.Select(parameter => parameter.Slot)];
        return new SpaceAssembly(study, slots, root, mistakes).Assemble(given, table, constants);
    }

    private void Declare(GivenParameter parameter)
    {
        Declare(new(parameter.Name, parameter.Coding, parameter.IsTypeInferred), parameter.Place);
        if (parameter.Constant is { } constant)
        {
            constants[parameter.Name] = constant;
        }
    }

    private void Declare(SlotDescription slot, Place place)
    {
        string name = slot.Name;
        if (declared.Count >= Limits.Columns)
        {
            throw place.Error($"more than the limit of {Limits.Columns} parameters");
        }

        if (!declared.TryAdd(name, new(slot, place)))
        {
            var first = declared[name].Place;
            mistakes.Add(
                place.Error($"the parameter '{name}' is also given under 'parameters', at {first}; keep one of the two")
            );
        }

        if (ExpressionParser.IsConstant(name))
        {
            mistakes.Add(place.Error($"'{name}' is a constant of expressions, and cannot name a parameter"));
        }

        mistakes.Try(() => uses.RequireNumberIfUsed(name, slot.Coding, place));
    }

    private PointTable? ReadTable()
    {
        if (study.Design is not TableDesign design)
        {
            return null;
        }

        var supplied = declared.Keys.Concat(study.Replicates is null ? [] : Replication.Names);
        return PointTable.Read(design, uses, supplied, root["design"], note);
    }

    private void DeclareColumns(PointTable? table, Func<PointTableColumn, bool> which)
    {
        foreach (var column in table?.Columns.Where(which) ?? [])
        {
            Declare(column.Slot, root["design"]["file"]);
        }
    }

    private void DeclareReplicates()
    {
        if (study.Replicates is null)
        {
            return;
        }

        foreach (string name in Replication.Names)
        {
            if (!declared.TryAdd(name, new(new(name, SlotCoding.OfIntegers), root["replicates"])))
            {
                var own = declared[name].Place;
                mistakes.Add(own.Error($"'replicates' adds the parameter '{name}' itself; remove or rename yours"));
            }
        }
    }

    private void AddDefaults()
    {
        foreach (var parameter in uses.Wanted.Where(parameter => !declared.ContainsKey(parameter.Name)))
        {
            Declare(new(parameter.Name, SlotCoding.OfNumbers), root);
            constants[parameter.Name] = parameter.Default ?? double.NaN;
        }
    }

    /// <summary>A date such as "2024-01-31" is a constant expression too, and a program would get 1992.</summary>
    private void NoteQuotedNumbers()
    {
        foreach (var (name, values) in study.Parameters)
        {
            if (uses.IncludeAll && values is ValueList { WasQuoted: true } list)
            {
                note(
                    $"the values of '{name}' are computed as numbers, the first as {list.Items[0]}; "
                        + "for text, write {\"list\": [...]}"
                );
            }

            if (values is ValueList { FirstNonExpression: { } text })
            {
                note($"the values of '{name}' are text, since \"{Spelling.Shorten(text)}\" is no constant expression");
            }
        }
    }

    private sealed record Declaration(SlotDescription Slot, Place Place);
}
