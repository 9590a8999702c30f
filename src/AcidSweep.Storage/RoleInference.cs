using System.Text.Json;

namespace AcidSweep.Storage;

/// <summary>
/// Gives roles to the columns of a folder whose run.json has none, as release 0.1.0 wrote it. That release laid out
/// every table in a fixed order, and never renamed a column, so the roles follow from positions and from the shape's
/// own lists. This is the only code that takes meaning from a column's position or prefix.
/// </summary>
internal sealed class RoleInference
{
    private readonly StudyShape shape;

    /// <summary>The models' labels, the longest first, since one may be the start of another.</summary>
    private readonly string[] labels;

    private RoleInference(StudyShape shape, JsonElement study)
    {
        this.shape = shape;
        bool labelled = study.TryGetProperty("models", out var models) && models.ValueKind == JsonValueKind.Object;
        var names = labelled ? models.EnumerateObject().Select(model => model.Name) : [];
        labels = [.. names.Where(label => label.Length > 0).OrderByDescending(label => label.Length)];
    }

    /// <summary>The shape with roles; the same one if it has them.</summary>
    public static StudyShape Complete(StudyShape shape, JsonElement study)
    {
        if (shape.Tables[0].Columns.All(column => column.Role != ColumnRole.Unknown))
        {
            return shape;
        }

        var inference = new RoleInference(shape, study);
        return shape with { Tables = [inference.Main(), .. shape.Tables.Skip(1).Select(inference.Further)] };
    }

    private static Column With(Column column, ColumnRole role) => column with { Role = role, Quantity = column.Name };

    private bool IsVariable(string name) => shape.Variables.Any(variable => variable.Name == name);

    /// <summary>The parameters and a table's labels, then the kind's own columns, then the outcome.</summary>
    private TableSchema Main()
    {
        var main = shape.Tables[0];
        int firstOwn = FirstOwnColumn(main);
        int firstOutcome = main.Columns.Count - TableSchema.OutcomeColumns.Count;
        var leading = main.Columns.Take(firstOwn).Select(column => With(column, RoleOfLeading(column)));
        var own = main.Columns.Take(firstOwn..firstOutcome).Select(Own);
        var outcome = main
            .Columns.Skip(firstOutcome)
            .Zip(TableSchema.OutcomeColumns, (old, now) => With(old, now.Role));
        return main with { Columns = [.. leading, .. own, .. outcome] };
    }

    private int FirstOwnColumn(TableSchema main)
    {
        if (shape.Kind == "nullcline")
        {
            return main.Find("wrt");
        }

        int firstValue = shape.Values.Min(main.Find);
        if (shape.Kind == "optimize")
        {
            int firstVariable = main.Columns.ToList().FindIndex(column => IsVariable(Split(column).Quantity));
            return firstVariable < 0 ? firstValue : Math.Min(firstVariable, firstValue);
        }

        if (shape.Kind == Study.DefaultKind)
        {
            return firstValue;
        }

        // The other kinds have a coordinate before their values, and perhaps a counter before that.
        int coordinate = firstValue - 1;
        bool counted = coordinate > 0 && main.Columns[coordinate - 1].Type == ColumnType.Integer;
        return counted ? coordinate - 1 : coordinate;
    }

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

    private Column Own(Column unsplit)
    {
        var column = Split(unsplit);
        if (TableSchema.OutcomeColumns.FirstOrDefault(outcome => outcome.Name == column.Quantity) is { } match)
        {
            return column with { Role = match.Role };
        }

        if (IsVariable(column.Quantity))
        {
            return column with { Role = ColumnRole.Variable };
        }

        return column with
        {
            Role = shape.Values.Contains(column.Name) ? RoleOfValue(column) : RoleOfOther(column),
        };
    }

    private ColumnRole RoleOfOther(Column column)
    {
        if (shape.Values.Any(value => column.Name == value + "_error"))
        {
            return ColumnRole.Error;
        }

        // An optimum has the parameters that moved, then its objective, further outputs, and the active limits.
        var main = shape.Tables[0];
        string prefix = column.Model is null ? "" : column.Model + "_";
        int position = main.Find(column.Name);
        if (shape.Kind != "optimize" || position >= main.Find(prefix + "active"))
        {
            return ColumnRole.Detail;
        }

        bool followsObjective = shape
            .Values.Select(main.Named)
            .Any(value => Split(value).Model == column.Model && main.Find(value.Name) < position);
        return followsObjective ? ColumnRole.Output : ColumnRole.Parameter;
    }

    private ColumnRole RoleOfValue(Column column)
    {
        bool ofSeveralModels = labels.Length > 0 && column.Model is null;
        return shape.Kind switch
        {
            _ when ofSeveralModels => ColumnRole.Result,
            Study.DefaultKind when column.Quantity.StartsWith("d_", StringComparison.Ordinal) => ColumnRole.Derivative,
            Study.DefaultKind => ColumnRole.Output,
            "optimize" when column.Quantity != "objective" => ColumnRole.Output,
            _ => ColumnRole.Result,
        };
    }

    private TableSchema Further(TableSchema table)
    {
        var columns = shape.Kind switch
        {
            "optimize" => table.Columns.Select(column => With(column, RoleInSteps(column))),
            "nullcline" => table.Columns.Select(column => With(column, RoleInField(column))),
            _ => table.Columns.Select(Own),
        };
        return table with { Columns = [.. columns] };
    }

    private ColumnRole RoleInSteps(Column column)
    {
        var objective = Own(shape.Tables[0].Named(shape.Values[0]));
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

        return column.Name == shape.Values[0] ? ColumnRole.Output : ColumnRole.Derivative;
    }

    /// <summary>The column with its name taken apart into a model's label and a quantity.</summary>
    private Column Split(Column column)
    {
        string? label = Array.Find(labels, label => column.Name.StartsWith(label + "_", StringComparison.Ordinal));
        return column with
        {
            Model = label,
            Quantity = label is null ? column.Name : column.Name[(label.Length + 1)..],
        };
    }
}
