namespace AcidSweep.Studies;

/// <summary>
/// Lays out a study's tables. The main one has the parameters, then what the kind declares, then the outcome.
/// </summary>
internal sealed class LayoutBuilder
{
    private readonly Planner planner;
    private readonly IReadOnlyList<BoundVariable> variables;
    private readonly List<AxisShape> axes;
    private readonly int[] pointSlots;
    private readonly PointColumns pointColumns;
    private readonly List<TableBuilder> further = [];

    public LayoutBuilder(Planner planner, IReadOnlyList<BoundVariable> variables, IEnumerable<int> omitted)
    {
        this.planner = planner;
        this.variables = variables;
        var space = planner.Space;
        axes = space.Axes();
        pointSlots = [.. Enumerable.Range(0, space.Names.Count).Except(omitted)];
        pointColumns = new(space, [.. pointSlots.Select(slot => TypedParameter(Main, slot))]);
    }

    public TableBuilder Main { get; } = new(TableSchema.Main);

    /// <summary>The columns worth drawing, the chief one first.</summary>
    public List<NumberColumn> Drawn { get; } = [];

    /// <summary>The column that a row's error estimate is about, if it has one.</summary>
    public NumberColumn? Estimated { get; set; }

    /// <summary>Whether less of the chief value is better.</summary>
    public bool Minimize { get; set; }

    /// <summary>The table of evaluations, if the study stores one.</summary>
    public EvaluationShape? Evaluations { get; set; }

    /// <summary>Starts a further table. It joins the main one on index.</summary>
    public TableBuilder BeginFurther(string name)
    {
        further.Add(new(name));
        return further[^1];
    }

    /// <summary>
    /// Declares a column for a parameter that the study moves, for all models or for one with a label.
    /// </summary>
    public NumberColumn Parameter(TableBuilder table, int slot, string model = "")
    {
        string name = planner.Space.Names[slot];
        return table.Number(name, RoleOf(name), UnitOf(name), model);
    }

    /// <summary>The same for one that need not be a real number.</summary>
    public ParameterColumn TypedParameter(TableBuilder table, int slot, string model = "")
    {
        var (name, coding, isTypeInferred, isLabel) = planner.Space.Slots[slot];
        var role = isLabel ? ColumnRole.Label : RoleOf(name);
        return new(table.Value(name, coding.Type, role, UnitOf(name), isTypeInferred, model), slot, coding);
    }

    /// <summary>
    /// Starts a table that the kind builds itself. It begins as the main one does, so <see cref="PointColumns"/> serve
    /// both.
    /// </summary>
    public TableBuilder BeginWithPoint(string name)
    {
        var table = new TableBuilder(name);
        Array.ForEach(pointSlots, slot => TypedParameter(table, slot));
        return table;
    }

    /// <summary>Settles the names of such a table.</summary>
    public TableSchema Build(TableBuilder table, bool isStored) =>
        table.Build(planner.Study.Kind, isStored ? planner.Note : _ => { }, PlaceOfName);

    /// <summary>Completes the plan.</summary>
    /// <exception cref="InputException">Names clash, or a unit is given for no column.</exception>
    public StudyPlan Finish(
        Func<StudyLayout, PointSolver> createSolver,
        Func<StudyLayout, ISearchPlan>? planSearches = null
    )
    {
        var study = planner.Study;
        var outcome = Main.RowOutcome(Estimated);
        var main = WithUnits(Build(Main));
        TableSchema[] tables = [main, .. further.Select(Build)];
        var shape = new StudyShape(
            study.Kind,
            study.Title ?? planner.Context.Name,
            planner.Space.Count,
            axes,
            [.. Drawn.Select(handle => handle.Column.Name)],
            [.. variables.Select(variable => variable.Shape)],
            tables,
            Minimize,
            study.Replicates ?? 1,
            Evaluations
        );
        var layout = new StudyLayout(planner.Space, tables, pointColumns, outcome, study.Seed, planner.Context.Clock);
        return new(shape, [.. planner.Definitions], pointColumns, planner.Notes, () => createSolver(layout))
        {
            Searches = planSearches?.Invoke(layout),
            KeepsFiles = planner.Bound.Any(model => model.Request.KeepsFiles),
            Preview = index => planner.Bound.SelectMany(model => model.Preview(planner.Space.ValuesAt(index))),
        };
    }

    private string UnitOf(string parameter) =>
        planner.Study.Units.TryGetValue(parameter, out string? unit)
            ? unit
            : planner.ParameterNamed(parameter)?.Unit ?? "";

    private ColumnRole RoleOf(string parameter)
    {
        if (variables.Any(variable => variable.Name == parameter))
        {
            return ColumnRole.Variable;
        }

        return axes.Exists(axis => axis.Name == parameter) ? ColumnRole.Axis : ColumnRole.Parameter;
    }

    private TableSchema Build(TableBuilder table) => Build(table, isStored: true);

    private Place PlaceOfName(string name) =>
        planner.Study.Parameters.ContainsKey(name) ? planner.Place["parameters"][name] : planner.Models[0].Place;

    private TableSchema WithUnits(TableSchema main)
    {
        var units = planner.Study.Units;
        var names = main.Columns.Select(column => column.Name).Concat(planner.Space.Names);
        foreach (string name in units.Keys)
        {
            planner.Mistakes.Try(() => planner.Place["units"][name].Choose("key", name, names));
        }

        return main with
        {
            Columns = [.. main.Columns.Select(WithUnit)],
        };

        Column WithUnit(Column column) =>
            units.TryGetValue(column.Name, out string? unit) ? column with { Unit = unit } : column;
    }
}
