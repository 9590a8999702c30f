using System.Text.Json;

namespace AcidSweep.Studies;

/// <summary>Reads "parameters" and "design", and checks their names against what the models and the expressions use.</summary>
internal sealed class SpaceReader
{
    private readonly StudyNode root;
    private readonly List<string> notes;
    private readonly Dictionary<string, StudyNode> places = [];
    private readonly Dictionary<string, (StudyNode Node, Expression Formula)> formulas = [];
    private readonly Dictionary<string, double> constants = [];
    private readonly List<Factor> factors = [];
    private readonly HashSet<string> used;
    private readonly List<Parameter> wanted;
    private readonly List<DataColumn> labels = [];
    private readonly bool anyName;

    private SpaceReader(
        StudyNode root,
        IReadOnlyList<ModelDefinition> models,
        IEnumerable<string> alsoUsed,
        List<string> notes
    )
    {
        (this.root, this.notes, anyName) = (root, notes, models.Any(model => model.TakesAnyParameter));
        wanted = [.. models.SelectMany(model => model.Parameters)];
        used = [.. wanted.Select(parameter => parameter.Name), .. alsoUsed];
    }

    /// <summary>Reads the space. <paramref name="variables"/> are moved by the study itself, and its other expressions use <paramref name="alsoUsed"/>.</summary>
    public static ParameterSpace Read(
        StudySource source,
        IReadOnlyList<ModelDefinition> models,
        IReadOnlyList<StudyNode> variables,
        IEnumerable<string> alsoUsed,
        long seed,
        List<string> notes
    ) => new SpaceReader(source.Root, models, alsoUsed, notes).Read(source, variables, seed);

    private ParameterSpace Read(StudySource source, IReadOnlyList<StudyNode> variables, long seed)
    {
        var declared = root["parameters"]?.Members ?? [];
        foreach (var node in declared.Concat(variables))
        {
            Declare(node.Key, node);
        }

        foreach (var node in declared.Where(node => node.Kind == JsonValueKind.String))
        {
            used.UnionWith((formulas[node.Key] = (node, node.Expression)).Formula.Names);
        }

        var design = root["design"];
        string? type = design
            ?.Required("type")
            .Choice("design", SampledFactor.Sobol, SampledFactor.LatinHypercube, SampledFactor.Random, "table");
        if (type == "table")
        {
            ReadTable(source, design!.Allow("type", "file").Required("file"));
        }

        CheckNames([.. declared, .. variables]);
        ReadFactors(declared, type is null or "table" ? null : design!.Allow("type", "count"), seed);
        string[] names = [.. places.Keys];
        var slots = names.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        try
        {
            return new(
                names,
                Array.ConvertAll(names, name => constants.GetValueOrDefault(name, double.NaN)),
                [.. factors],
                [.. InOrder().Select(name => (slots[name], formulas[name].Formula.Bind(other => slots[other])))],
                labels
            );
        }
        catch (OverflowException)
        {
            throw (root["parameters"] ?? root).Error(
                "the grid has too many points: its count overflows a 64-bit index"
            );
        }
    }

    private void Declare(string name, StudyNode node)
    {
        if (ExpressionParser.IsConstant(name) || places.Count >= Limits.Columns || !places.TryAdd(name, node))
        {
            throw node.Error(
                places.TryGetValue(name, out var first)
                    ? $"the parameter '{name}' is also given under 'parameters', at {first.Place}; keep one of the two"
                : ExpressionParser.IsConstant(name)
                    ? $"'{name}' is a constant of expressions, and cannot name a parameter"
                : $"more than the limit of {Limits.Columns} parameters"
            );
        }
    }

    private void ReadTable(StudySource source, StudyNode file)
    {
        var table = TableFile.Read(source.File(file), new(used, anyName));
        DataColumn[] numeric = [.. table.Columns.Where(column => column.Numbers is not null)];
        string[] open = [.. used.Except(places.Keys).Except(table.Columns.Select(column => column.Name))];
        foreach (
            var column in table.Columns.Where(column =>
                !used.Contains(column.Name) && !(anyName && column.Numbers is not null)
            )
        )
        {
            if (
                column.Numbers is not null
                && open.FirstOrDefault(name =>
                    name.Length > 2 && Spelling.Distance(name, column.Name) <= Math.Max(1, name.Length / 4)
                )
                    is { } near
            )
            {
                throw file.Error($"{file.Text}: {Spelling.Unknown("column", column.Name, [near])}");
            }

            notes.Add($"{file.Text}: nothing uses the column '{column.Name}'; it is copied into the results");
        }

        // A table that was exported from a run has columns whose names are taken.
        string[] taken = [TableSchema.Index, .. TableSchema.OutcomeColumns.Select(column => column.Name), "e", "pi"];
        labels.AddRange(table.Columns.Where(column => column.Texts is not null).Select(Renamed));
        factors.Add(
            new TableFactor(
                table.Rows,
                [.. Enumerable.Range(places.Count, numeric.Length)],
                [.. numeric.Select(column => column.Numbers!)]
            )
        );
        foreach (var column in numeric)
        {
            Declare(Renamed(column).Name, file);
        }

        if (!anyName && !numeric.Any(column => used.Contains(column.Name)))
        {
            throw file.Error(
                $"{file.Text}: none of its columns ({string.Join(", ", table.Columns.Take(10).Select(column => column.Name))}) is a parameter"
            );
        }

        DataColumn Renamed(DataColumn column) =>
            taken.Contains(column.Name, StringComparer.OrdinalIgnoreCase)
                ? column with
                {
                    Name = "table_" + column.Name,
                }
                : column;
    }

    private void CheckNames(StudyNode[] given)
    {
        var defaults = wanted
            .Where(parameter => parameter.Default is not null)
            .Select(parameter => parameter.Name)
            .ToHashSet();
        string[] valid = [.. places.Keys.Union(defaults)];
        foreach (var (node, formula) in formulas.Values)
        {
            if (
                formula.Names.FirstOrDefault(name => !places.ContainsKey(name) && !defaults.Contains(name))
                    is { } unknown
                && !wanted.Exists(parameter => parameter.Name == unknown)
            )
            {
                throw node.Error(
                    $"in '{node.Key}': {Spelling.Unknown("parameter", unknown, valid.Except([node.Key]))}"
                );
            }
        }

        if (!anyName && given.FirstOrDefault(node => !used.Contains(node.Key)) is { } stray)
        {
            throw stray.Error(
                $"no model or expression uses the {Spelling.Unknown("parameter", stray.Key, used.Except(places.Keys))}"
            );
        }

        foreach (var parameter in wanted.Where(parameter => !places.ContainsKey(parameter.Name)))
        {
            constants[parameter.Name] = parameter.Default
                ?? throw (root["parameters"] ?? root).Error(
                    $"missing parameter '{parameter.Name}': the model has no default for it"
                );
            Declare(parameter.Name, root);
        }
    }

    private void ReadFactors(IReadOnlyList<StudyNode> declared, StudyNode? design, long seed)
    {
        var open = declared.Index().Where(pair => design is not null && Axis.IsOpenRange(pair.Item)).ToArray();
        if (
            design is not null
            && (
                open.Length == 0
                || (open.Length > Sampler.SobolDimensions && design["type"]!.Text == SampledFactor.Sobol)
            )
        )
        {
            throw design.Error(
                open.Length == 0
                    ? "the design has nothing to fill: no range is without 'count' and 'step'"
                    : $"a Sobol design fills at most {Sampler.SobolDimensions} ranges"
            );
        }

        foreach (var (slot, node) in declared.Index())
        {
            if (design is not null && Axis.IsOpenRange(node))
            {
                if (slot == open[0].Index)
                {
                    long count = design.Required("count").Integer(1, Sampler.SobolPoints);
                    factors.Add(
                        new SampledFactor(
                            design["type"]!.Text,
                            count,
                            seed,
                            [.. open.Select(pair => pair.Index)],
                            [.. open.Select(pair => Axis.Ends(pair.Item))]
                        )
                    );
                }
            }
            else if (node.Kind is JsonValueKind.Array or JsonValueKind.Object)
            {
                factors.Add(new AxisFactor(Axis.Read(node), slot));
            }
            else if (node.Kind != JsonValueKind.String)
            {
                constants[node.Key] =
                    node.Kind == JsonValueKind.Number
                        ? node.Number
                        : throw node.Expected("a number, a list, a range or an expression");
            }
        }
    }

    /// <summary>The derived parameters, each after those that it uses.</summary>
    private List<string> InOrder()
    {
        List<string> order = [],
            path = [];
        HashSet<string> done = [];
        foreach (string name in formulas.Keys)
        {
            Visit(name);
        }

        return order;

        void Visit(string name)
        {
            if (formulas.TryGetValue(name, out var entry) && !done.Contains(name))
            {
                if (path.IndexOf(name) is >= 0 and var start)
                {
                    throw entry.Node.Error(
                        $"the expressions form a cycle: {Spelling.Shorten(string.Join(" -> ", path.Skip(start).Append(name)), 300)}"
                    );
                }

                path.Add(name);
                foreach (string other in entry.Formula.Names)
                {
                    Visit(other);
                }

                path.RemoveAt(path.Count - 1);
                done.Add(name);
                order.Add(name);
            }
        }
    }
}
