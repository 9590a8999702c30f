using AcidSweep.Studies;

namespace AcidSweep;

/// <summary>
/// The curves in a plane of two parameters on which a partial derivative of an output is zero, with one row for each
/// point on them. The table "field" has the output and its gradient on a coarse grid.
/// </summary>
public sealed class NullclineStudy : Study
{
    private const int DefaultScan = 64;
    private const int CoarsestScan = 4;
    private const int FinestScan = 2_000;

    /// <summary>The output. The default is the model's first.</summary>
    [Key("of", "The output whose nullcline is traced.")]
    public string? Of { get; init; }

    /// <summary>The parameters of its partial derivatives. Without any, the output's own zeros are traced.</summary>
    [Key("wrt", "The parameters of its partial derivatives. Without it, the output's own zeros are traced.")]
    public IReadOnlyList<string> Wrt { get; init; } = [];

    /// <summary>The two parameters that span the plane.</summary>
    [Key("plane", "The two parameters that span the plane.", Required = true)]
    public IDictionary<string, PlaneSide> Plane { get; } = new OrderedDictionary<string, PlaneSide>();

    /// <summary>The curves also get points where this expression is zero.</summary>
    [Key("mark", "The curve also gets points where this is zero.")]
    public Formula? Mark { get; init; }

    /// <summary>The cells along each side of the search for branches.</summary>
    [Key(
        "scan",
        "Cells along each side of the search for branches.",
        Min = CoarsestScan,
        Max = FinestScan,
        Standalone = true
    )]
    public int Scan { get; init; } = DefaultScan;

    /// <summary>Whether the slope, the curvature and the values in "field" each get a column NAME_error.</summary>
    [Key(ErrorColumns.Key, ErrorColumns.Description, Standalone = true)]
    public bool Errors { get; init; }

    internal override string Kind => "nullcline";

    internal override SettingScopes Scopes => SettingScopes.Data;

    internal override ReportPlan Report(StudyShape shape, Catalog catalog) => NullclineReport.Of(shape);

    internal override StudyPlan Plan(StudyContext context)
    {
        var place = context.Place;
        var planner = new Planner(this, context);
        if (Model is null)
        {
            throw place["models"].Error("a nullcline study takes one 'model'");
        }

        if (Plane.Count != 2)
        {
            throw place["plane"].Error("'plane' needs exactly two parameters");
        }

        var mark = Mark is null ? null : planner.Uses.Parse(Mark, place["mark"]);
        DeclaredVariable[] declared =
        [
            .. Plane.Select(side => side.Value.Declare(planner.Uses, place["plane"][side.Key])),
        ];
        var space = planner.BuildSpace(declared, mark?.Names ?? []);
        string output = planner.OutputNames.First();
        planner.Mistakes.Try(() => output = place["of"].Choose("output", Of ?? output, planner.OutputNames));
        var model = planner.Bind(_ => [output], needsSmoothness: true)[0];

        // A curve's curvature takes two derivatives of the derivative that is traced.
        var mistakes = planner.Mistakes;
        mistakes.Try(() => model.RequireDerivatives(order: 3, place["model"]));
        var sides = mistakes.OrNull(() => BoundVariable.Bind(declared, planner))!;
        var wrt = mistakes.OrNull(() =>
            Mistakes.Each(Wrt.Index(), name => (int?)space.SlotOf(name.Item, place["wrt"][name.Index]))
        )!;
        var boundMark = mark is null ? null : mistakes.OrNull(() => space.Bind(mark, place["mark"]));
        mistakes.ThrowIfAny();

        int?[] slots = [.. wrt.Distinct()];
        var problem = new NullclineProblem(
            model,
            sides[0],
            sides[1],
            slots.Length > 0 ? slots : [null],
            boundMark,
            Scan
        );

        var tables = planner.BeginTables(sides);
        var curve = new CurveColumns(tables.Main, Errors);
        var field = new FieldColumns(problem, Errors, tables);
        tables.Drawn.Add(field.Output);
        return tables.Finish(layout => new NullclineSolver(layout, problem, curve, field));
    }
}

/// <summary>One side of the plane of a <see cref="NullclineStudy"/>.</summary>
public sealed class PlaneSide
{
    /// <summary>Its lower end. It may use the study's other parameters.</summary>
    [Key("min", "The lower end.", Required = true)]
    public required Formula Min { get; init; }

    /// <summary>Its upper end.</summary>
    [Key("max", "The upper end.", Required = true)]
    public required Formula Max { get; init; }

    /// <summary>The scale that it is searched and drawn on.</summary>
    [Key("scale", "The scale that it is searched and drawn on.")]
    public AxisScale? Scale { get; init; }

    internal DeclaredVariable Declare(ParameterUses uses, Place place) =>
        DeclaredVariable.Parse(uses, place, Min, Max, start: null, Scale);
}
