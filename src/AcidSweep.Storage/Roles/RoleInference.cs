using System.Text.Json;

namespace AcidSweep.Storage;

/// <summary>
/// Gives roles to the columns of a folder whose run.json has none, as release 0.1.0 wrote it. That release laid out
/// every table in a fixed order, and never renamed a column, so the roles follow from positions and from the shape's
/// own lists. This is the only code that takes meaning from a column's position or prefix.
/// </summary>
/// <remarks>
/// Its main table has the parameters and a table's labels, then the kind's own columns, then the outcome. It had a
/// sweep, an optimization, a nullcline, and kinds whose rows are values at a coordinate, which are called series here.
/// </remarks>
internal sealed class RoleInference
{
    private const string Sweep = Study.DefaultKind;
    private const string Optimize = "optimize";
    private const string Nullcline = "nullcline";

    private readonly StudyShape shape;
    private readonly TableSchema main;
    private readonly string[] labels;

    private RoleInference(StudyShape stored, JsonElement study)
    {
        // The list has an objective for every model, even for one that had no such output.
        var values = stored.Values.Where(value => stored.Tables.Any(table => table.Find(value) >= 0));
        shape = stored with { Values = [.. values] };
        main = shape.Tables[0];
        bool labelled = study.TryGetProperty("models", out var models) && models.ValueKind == JsonValueKind.Object;
        labels = labelled ? [.. models.EnumerateObject().Select(model => model.Name)] : [""];
    }

    /// <summary>The shape with roles; the same one if it has them.</summary>
    public static StudyShape Complete(StudyShape shape, JsonElement study)
    {
        bool hasRoles = shape.Tables[0].Columns.All(column => column.Role != ColumnRole.Unknown);
        return hasRoles ? shape : new RoleInference(shape, study).WithRoles();
    }

    private static Column With(Column column, ColumnRole role) => column with { Role = role, Quantity = column.Name };

    /// <summary>The role of one of the three columns of a model's own outcome, or null.</summary>
    private static ColumnRole? RoleInOutcome(Column column)
    {
        Column[] outcome = [TableSchema.ErrorEstimate, TableSchema.Method, TableSchema.Status];
        return Array.Find(outcome, known => known.Name == column.Quantity)?.Role;
    }

    private StudyShape WithRoles()
    {
        int firstOwn = FirstOwnColumn();
        int firstOutcome = main.Columns.Count - TableSchema.OutcomeColumns.Count;
        var leading = main.Columns.Take(firstOwn).Select(column => With(column, RoleOfLeading(column)));
        var outcome = main
            .Columns.Skip(firstOutcome)
            .Zip(TableSchema.OutcomeColumns, (old, now) => With(old, now.Role));
        Column[] unsplit = [.. main.Columns.Take(firstOwn..firstOutcome)];
        var own = shape.Kind switch
        {
            Sweep => Split(unsplit).Select(InSweep),
            Optimize => OptimumColumns(Split(unsplit)),
            Nullcline => unsplit.Select(column => With(column, ColumnRole.Detail)),
            _ => SeriesColumns(unsplit),
        };
        var withRoles = main with { Columns = [.. leading, .. own, .. outcome] };
        return shape with { Tables = [withRoles, .. shape.Tables.Skip(1).Select(table => Further(table, withRoles))] };
    }

    private int FirstOwnColumn()
    {
        if (shape.Kind == Nullcline)
        {
            return main.Find("wrt");
        }

        int firstValue = shape.Values.Min(main.Find);
        if (shape.Kind == Sweep)
        {
            return firstValue;
        }

        if (shape.Kind == Optimize)
        {
            // Every name in the first model's block has its prefix, which a parameter's seldom has.
            string prefix = ModelBlocks.PrefixOf(labels[0]);
            var known = shape.Variables.Select(variable => variable.Name).Append("active");
            int first = known.Select(name => main.Find(prefix + name)).Where(at => at >= 0).Append(firstValue).Min();
            while (prefix.Length > 0 && first > 0 && IsInFirstBlock(main.Columns[first - 1]))
            {
                first--;
            }

            return first;

            bool IsInFirstBlock(Column column) =>
                column.Name.StartsWith(prefix, StringComparison.Ordinal)
                && RoleOfLeading(column) == ColumnRole.Parameter;
        }

        // A series has a coordinate before its values, and perhaps a counter before that.
        int coordinate = firstValue - 1;
        bool counted = coordinate > 0 && main.Columns[coordinate - 1].Type == ColumnType.Integer;
        return counted ? coordinate - 1 : coordinate;
    }

    private List<Column> Split(IEnumerable<Column> columns) => new ModelBlocks(labels).Split([.. columns]);

    private bool IsVariable(string name) => shape.Variables.Any(variable => variable.Name == name);

    private bool IsValue(Column column) => shape.Values.Contains(column.Name);

    private bool IsOfSeveralModels(Column column) => column.Model is null && !labels.Contains("");

    private ColumnRole RoleOfLeading(Column column)
    {
        if (column.Type == ColumnType.Text)
        {
            return ColumnRole.Label;
        }

        if (IsVariable(column.Name))
        {
            return ColumnRole.Variable;
        }

        return shape.Axes.Any(axis => axis.Name == column.Name) ? ColumnRole.Axis : ColumnRole.Parameter;
    }

    /// <summary>A comparison's error has no stored unit, and gets that of the comparison just before it.</summary>
    private Column InSweep(Column column)
    {
        bool isComparisonsError = !IsValue(column) && RoleInOutcome(column) is null;
        string unit = isComparisonsError ? main.Columns[main.Find(column.Name) - 1].Unit : column.Unit;
        return column with { Role = RoleInSweep(column), Unit = unit };
    }

    /// <summary>All of a sweep's own columns are values, but for outcomes and the errors of comparisons.</summary>
    private ColumnRole RoleInSweep(Column column)
    {
        if (!IsValue(column))
        {
            return RoleInOutcome(column) ?? ColumnRole.Error;
        }

        if (IsOfSeveralModels(column))
        {
            return ColumnRole.Result;
        }

        return column.Quantity.StartsWith("d_", StringComparison.Ordinal) ? ColumnRole.Derivative : ColumnRole.Output;
    }

    /// <summary>
    /// A model's block has the parameters that moved, the objective, further outputs, and then details.
    /// </summary>
    private IEnumerable<Column> OptimumColumns(List<Column> columns)
    {
        foreach (var block in columns.GroupBy(column => column.Model))
        {
            var section = ColumnRole.Parameter;
            foreach (var column in block)
            {
                if (column.Type == ColumnType.Text)
                {
                    section = ColumnRole.Detail;
                }
                else if (IsValue(column) && section == ColumnRole.Parameter)
                {
                    section = ColumnRole.Output;
                }

                yield return column with
                {
                    Role = RoleInOptimum(column, section),
                };
            }
        }
    }

    private ColumnRole RoleInOptimum(Column column, ColumnRole section)
    {
        if (IsValue(column) && (column.Quantity == "objective" || IsOfSeveralModels(column)))
        {
            return ColumnRole.Result;
        }

        if (IsVariable(column.Quantity))
        {
            return ColumnRole.Variable;
        }

        return RoleInOutcome(column) ?? section;
    }

    private IEnumerable<Column> SeriesColumns(IReadOnlyList<Column> columns)
    {
        Column[] coordinates = [.. columns.TakeWhile(column => !IsValue(column))];
        var values = Split(columns.Skip(coordinates.Length));
        return coordinates
            .Select(column => With(column, ColumnRole.Detail))
            .Concat(values.Select(column => column with { Role = RoleInOutcome(column) ?? ColumnRole.Result }));
    }

    private TableSchema Further(TableSchema table, TableSchema mainWithRoles)
    {
        var columns = shape.Kind switch
        {
            Optimize => table.Columns.Select(column => With(column, RoleInSteps(column, mainWithRoles))),
            Nullcline => table.Columns.Select(column => With(column, RoleInField(column))),
            _ => SeriesColumns(table.Columns),
        };
        return table with { Columns = [.. columns] };
    }

    private ColumnRole RoleInSteps(Column column, TableSchema mainWithRoles)
    {
        var objective = mainWithRoles.Named(shape.Values[0]);
        if (column.Name == objective.Quantity)
        {
            return objective.Role;
        }

        return IsVariable(column.Name) ? ColumnRole.Variable : ColumnRole.Detail;
    }

    private ColumnRole RoleInField(Column column)
    {
        if (IsVariable(column.Name))
        {
            return ColumnRole.Variable;
        }

        return IsValue(column) ? ColumnRole.Output : ColumnRole.Derivative;
    }
}
