namespace AcidSweep.Studies;

/// <summary>
/// Builds a study's parameter space, and checks its names against what the models and the expressions use. Slots go to
/// the study's parameters, then to its variables, a table's numbers, the replicates, the models' defaults, and the
/// table's text. A mistake is noted and something stands in, so that the checks after it can still be made.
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
    private readonly OrderedDictionary<string, (SlotDescription Slot, Place Place)> declared = [];
    private readonly Dictionary<string, double> constants = [];

    /// <summary>The names that the user seems to have misspelt, which are not missing as well.</summary>
    private readonly HashSet<string> misspelt = [];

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
    /// <param name="variables">The places of the parameters that the study moves itself, keyed by their names.</param>
    public ParameterSpace Build(IEnumerable<Place> variables)
    {
        var given = ReadParameters();
        Array.ForEach(given, Declare);
        foreach (var variable in variables)
        {
            Declare(new(variable.Key, SlotCoding.OfNumbers), variable);
        }

        string[] named = [.. declared.Keys];
        var table = ReadTable();
        DeclareColumns(table, column => !column.ComesLast);
        DeclareReplicates();
        RefuseUnusedNames(named);
        RefuseUnknownNames();
        AddDefaults();
        DeclareColumns(table, column => column.ComesLast);
        NoteQuotedNumbers();
        return Assemble(given, table);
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

        if (!declared.TryAdd(name, (slot, place)))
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

        var supplied = study.Replicates is null
            ? declared.Keys
            : declared.Keys.Concat([Replication.ReplicateName, Replication.SeedName]);
        return PointTable.Read(design.Source, uses, supplied, root["design"]["file"], note);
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

        foreach (string name in (string[])[Replication.ReplicateName, Replication.SeedName])
        {
            if (!declared.TryAdd(name, (new(name, SlotCoding.OfIntegers), root["replicates"])))
            {
                mistakes.Add(
                    declared[name]
                        .Place.Error($"'replicates' adds the parameter '{name}' itself; remove or rename yours")
                );
            }
        }
    }

    /// <summary>A parameter that nothing uses is most likely a misspelling of one that has a default.</summary>
    private void RefuseUnusedNames(string[] named)
    {
        string[] lacking = [.. uses.AsNumbers.Except(declared.Keys)];
        foreach (string stray in named.Where(name => !uses.MayInclude(name) && !ExpressionParser.IsConstant(name)))
        {
            if (Spelling.Meant(stray, lacking) is { } meant)
            {
                // An expression may be the one that has it wrong. That is said of the expression, and once is enough.
                misspelt.Add(meant);
                if (
                    !uses.Wanted.Exists(parameter => parameter.Name == meant)
                    && formulas.Values.Any(one => one.Names.Contains(meant))
                )
                {
                    continue;
                }
            }

            string unknown = Spelling.Unknown("parameter", stray, lacking);
            mistakes.Add(declared[stray].Place.Error($"no model or expression uses the {unknown}"));
        }
    }

    private void RefuseUnknownNames()
    {
        var defaults = uses
            .Wanted.Where(parameter => parameter.Default is not null)
            .Select(parameter => parameter.Name);
        foreach (var (name, formula) in formulas)
        {
            foreach (string unknown in formula.Names.Where(IsUnknown))
            {
                string cause = Spelling.Unknown("parameter", unknown, declared.Keys.Union(defaults).Except([name]));
                bool mayBeText = uses.IncludeAll && formula.Text.Trim() == unknown;
                string hint = mayBeText ? $" (text goes in a list: [\"{Spelling.Shorten(unknown)}\"])" : "";
                mistakes.Add(declared[name].Place.Error($"in '{name}': {cause}{hint}"));
            }
        }

        bool IsUnknown(string name) => !declared.ContainsKey(name) && !uses.Wanted.Exists(known => known.Name == name);
    }

    private void AddDefaults()
    {
        foreach (var parameter in uses.Wanted.Where(parameter => !declared.ContainsKey(parameter.Name)))
        {
            if (parameter.Default is null && !misspelt.Contains(parameter.Name))
            {
                mistakes.Add(
                    root["parameters"].Error($"missing parameter '{parameter.Name}': the model has no default for it")
                );
            }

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
        }
    }

    /// <summary>A table varies slowest, and a sampled design takes the place of its first dimension.</summary>
    private List<Factor> Factors(GivenParameter[] given, PointTable? table)
    {
        List<Factor> factors = [];
        if (table is not null)
        {
            int[] slots = [.. table.Columns.Select(column => declared.IndexOf(column.Slot.Name))];
            factors.Add(new TableFactor(table.Rows, slots, [.. table.Columns.Select(column => column.Values)]));
        }

        var sampled = study.Design is SampledDesign design ? mistakes.OrNull(() => Sample(design, given)) : null;
        foreach (var parameter in given)
        {
            int slot = declared.IndexOf(parameter.Name);
            if (parameter.Axis is { } axis)
            {
                factors.Add(new AxisFactor(axis, slot));
            }
            else if (slot == sampled?.Slots[0])
            {
                factors.Add(sampled);
            }
        }

        return factors;
    }

    private SampledFactor? Sample(SampledDesign design, GivenParameter[] given)
    {
        var sampled = Array.FindAll(given, parameter => parameter.Dimension is not null);
        if (sampled.Length == 0)
        {
            // A range that was refused may be the one that it should fill.
            return given.Any(parameter => parameter.Constant is double.NaN)
                ? null
                : throw root["design"]
                    .Error(
                        "the design has nothing to fill: no range is without 'count' and 'step', "
                            + "and there are no 'choices'"
                    );
        }

        if (sampled.Length > design.MaxDimensions)
        {
            throw root["design"].Error($"a {design.Name} design fills at most {design.MaxDimensions} ranges");
        }

        int[] slots = [.. sampled.Select(parameter => declared.IndexOf(parameter.Name))];
        return new(design, study.Seed, slots, [.. sampled.Select(parameter => parameter.Dimension!)]);
    }

    private ParameterSpace Assemble(GivenParameter[] given, PointTable? table)
    {
        List<SlotDescription> slots = [.. declared.Values.Select(parameter => parameter.Slot)];
        double[] values = [.. declared.Keys.Select(name => constants.GetValueOrDefault(name, double.NaN))];
        var derived = (mistakes.OrNull(() => DerivationOrder.Of(given)) ?? [])
            .Where(parameter => parameter.Formula!.Names.All(declared.ContainsKey))
            .Select(one => new DerivedParameter(declared.IndexOf(one.Name), one.Formula!.Bind(declared.IndexOf)));
        var factors = Factors(given, table);
        Replication? replication = null;
        if (study.Replicates is { } count)
        {
            int[] identifying =
            [
                .. factors.SelectMany(factor => factor.Slots),
                .. constants.Keys.Select(declared.IndexOf),
            ];
            replication = new(study.Seed, slots, identifying);
            factors.Add(
                new AxisFactor(
                    new(count, log: false, position => position),
                    declared.IndexOf(Replication.ReplicateName)
                )
            );
        }

        try
        {
            return new(slots, values, [.. factors], [.. derived], replication);
        }
        catch (OverflowException)
        {
            throw root["parameters"].Error("the grid has too many points: its count overflows a 64-bit index");
        }
    }
}
