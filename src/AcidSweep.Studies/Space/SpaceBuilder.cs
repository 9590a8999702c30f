namespace AcidSweep.Studies;

/// <summary>
/// Builds a study's parameter space, and checks its names against what the models and the expressions use. Slots go to
/// the study's parameters, then to its variables, a table's columns, and the models' defaults.
/// </summary>
internal sealed class SpaceBuilder
{
    /// <summary>A cycle through hundreds of expressions is shown only this far.</summary>
    private const int LongestCycleShown = 300;

    private readonly Study study;
    private readonly Place root;
    private readonly Action<string> note;
    private readonly List<Parameter> wanted;
    private readonly bool anyNameIsUsed;

    /// <summary>Where each parameter was given, in the order of their slots.</summary>
    private readonly OrderedDictionary<string, Place> places = [];
    private readonly OrderedDictionary<string, Expression> formulas = [];
    private readonly Dictionary<string, double> constants = [];
    private readonly HashSet<string> used;
    private readonly List<Factor> factors = [];
    private IReadOnlyList<DataColumn> labels = [];

    public SpaceBuilder(Study study, IReadOnlyList<ModelDefinition> models, Place root, Action<string> note)
    {
        this.study = study;
        this.root = root;
        this.note = note;
        wanted = [.. models.SelectMany(model => model.Parameters)];
        anyNameIsUsed = models.Any(model => model.TakesAnyParameter);
        used = [.. wanted.Select(parameter => parameter.Name)];
    }

    /// <summary>Builds the space, once.</summary>
    /// <param name="variables">The places of the parameters that the study moves itself, keyed by their names.</param>
    /// <param name="alsoUsed">Names that the kind's own expressions use.</param>
    public ParameterSpace Build(IEnumerable<Place> variables, IEnumerable<string> alsoUsed)
    {
        used.UnionWith(alsoUsed);
        DeclareParameters();
        foreach (var variable in variables)
        {
            Declare(variable.Key, variable);
        }

        string[] given = [.. places.Keys];
        if (study.Design is TableDesign table)
        {
            AddTable(table);
        }

        RefuseUnknownNames();
        RefuseUnusedNames(given);
        AddDefaults();
        AddFactors();
        return Assemble();
    }

    private void DeclareParameters()
    {
        foreach (var (name, values) in study.Parameters)
        {
            var place = root["parameters"][name];
            Declare(name, place);
            if (values is SingleValue { Formula.Number: { } number })
            {
                constants[name] = number;
            }
            else if (values is SingleValue expression)
            {
                formulas[name] = expression.Formula.Parse(place);
                used.UnionWith(formulas[name].Names);
            }
        }
    }

    private void Declare(string name, Place place)
    {
        if (places.TryGetValue(name, out var first))
        {
            throw place.Error(
                $"the parameter '{name}' is also given under 'parameters', at {first}; keep one of the two"
            );
        }

        if (ExpressionParser.IsConstant(name))
        {
            throw place.Error($"'{name}' is a constant of expressions, and cannot name a parameter");
        }

        if (places.Count >= Limits.Columns)
        {
            throw place.Error($"more than the limit of {Limits.Columns} parameters");
        }

        places.Add(name, place);
    }

    private void AddTable(TableDesign design)
    {
        var place = root["design"]["file"];
        var table = PointTable.Read(design.Source, new(used, anyNameIsUsed), places.Keys, place, note);
        int[] slots = [.. Enumerable.Range(places.Count, table.Parameters.Count)];
        foreach (var column in table.Parameters)
        {
            Declare(column.Name, place);
        }

        factors.Add(new TableFactor(table.Rows, slots, [.. table.Parameters.Select(column => column.Numbers!)]));
        labels = table.Labels;
    }

    private void RefuseUnknownNames()
    {
        foreach (var (name, formula) in formulas)
        {
            if (formula.Names.FirstOrDefault(IsUnknown) is { } unknown)
            {
                var defaults = wanted.Where(parameter => parameter.Default is not null);
                var valid = places.Keys.Union(defaults.Select(parameter => parameter.Name)).Except([name]);
                throw places[name].Error($"in '{name}': {Spelling.Unknown("parameter", unknown, valid)}");
            }
        }

        bool IsUnknown(string name) => !places.ContainsKey(name) && !wanted.Exists(known => known.Name == name);
    }

    /// <summary>A parameter that nothing uses is most likely a misspelling of one that has a default.</summary>
    private void RefuseUnusedNames(string[] given)
    {
        if (!anyNameIsUsed && Array.Find(given, name => !used.Contains(name)) is { } stray)
        {
            string unknown = Spelling.Unknown("parameter", stray, used.Except(places.Keys));
            throw places[stray].Error($"no model or expression uses the {unknown}");
        }
    }

    private void AddDefaults()
    {
        foreach (var parameter in wanted)
        {
            if (places.ContainsKey(parameter.Name))
            {
                continue;
            }

            if (parameter.Default is not { } value)
            {
                throw root["parameters"]
                    .Error($"missing parameter '{parameter.Name}': the model has no default for it");
            }

            Declare(parameter.Name, root);
            constants[parameter.Name] = value;
        }
    }

    /// <summary>A sampled design takes the place of its first range in the product.</summary>
    private void AddFactors()
    {
        var sampled = study.Design is SampledDesign design ? Sample(design) : null;
        foreach (var (name, values) in study.Parameters)
        {
            int slot = places.IndexOf(name);
            if (sampled is not null && values is ValueRange { IsOpen: true })
            {
                if (slot == sampled.Slots[0])
                {
                    factors.Add(sampled);
                }
            }
            else if (values is not SingleValue)
            {
                factors.Add(new AxisFactor(Axis.Of(values, places[name]), slot));
            }
        }
    }

    private SampledFactor Sample(SampledDesign design)
    {
        List<int> slots = [];
        List<Interval> ranges = [];
        foreach (var (name, values) in study.Parameters)
        {
            if (values is ValueRange { IsOpen: true } range)
            {
                slots.Add(places.IndexOf(name));
                ranges.Add(Interval.Of(range, places[name]));
            }
        }

        if (ranges.Count == 0)
        {
            throw root["design"].Error("the design has nothing to fill: no range is without 'count' and 'step'");
        }

        if (ranges.Count > design.MaxDimensions)
        {
            throw root["design"].Error($"a {design.Name} design fills at most {design.MaxDimensions} ranges");
        }

        return new(design, study.Seed, [.. slots], [.. ranges]);
    }

    private ParameterSpace Assemble()
    {
        string[] names = [.. places.Keys];
        double[] values = [.. names.Select(name => constants.GetValueOrDefault(name, double.NaN))];
        OrderedDictionary<string, DerivedParameter> derived = [];
        foreach (string name in formulas.Keys)
        {
            AddAfterItsInputs(name, derived, path: []);
        }

        try
        {
            return new(names, values, [.. factors], [.. derived.Values], labels);
        }
        catch (OverflowException)
        {
            throw root["parameters"].Error("the grid has too many points: its count overflows a 64-bit index");
        }
    }

    /// <summary>A depth-first topological sort. The path holds the parameters that are waiting for this one.</summary>
    private void AddAfterItsInputs(string name, OrderedDictionary<string, DerivedParameter> derived, List<string> path)
    {
        if (!formulas.TryGetValue(name, out var formula) || derived.ContainsKey(name))
        {
            return;
        }

        if (path.Contains(name))
        {
            string cycle = string.Join(" -> ", path.Skip(path.IndexOf(name)).Append(name));
            throw places[name].Error($"the expressions form a cycle: {Spelling.Shorten(cycle, LongestCycleShown)}");
        }

        path.Add(name);
        foreach (string input in formula.Names)
        {
            AddAfterItsInputs(input, derived, path);
        }

        path.RemoveAt(path.Count - 1);
        derived.Add(name, new(places.IndexOf(name), formula.Bind(places.IndexOf)));
    }
}
