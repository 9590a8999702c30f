namespace AcidSweep.Studies;

/// <summary>
/// The kind "nullcline": the curves in a plane on which a partial derivative of an output is zero, or without "wrt" the output
/// itself. The table "field" has the output and its gradient on a coarse grid, to draw them over.
/// </summary>
internal sealed class Nullcline : PointSolver, IPlaneFunction
{
    private const double Residual = 1e-9;
    private const int FieldSize = 20;
    private readonly Problem problem;
    private readonly (double Min, double Max)[] ends = new (double, double)[2];
    private readonly bool[] log = new bool[2];
    private PointContext context;
    private Outcome last;

    /// <summary>The slot whose nullcline is being traced, or −1.</summary>
    private int wrt;

    private Nullcline(Layout layout, Problem problem)
        : base(layout, [problem.Model]) => this.problem = problem;

    public static StudyKind Kind { get; } = new("nullcline", ["of", "wrt", "plane", "mark", "scan", "events"], Read);

    public double Value(PlanePoint at)
    {
        Span<Dual> seeds = stackalloc Dual[Values.Length];
        if (wrt >= 0)
        {
            seeds[wrt] = Dual.Seed(0);
        }

        var result = Evaluate<Dual>(at, seeds);
        return wrt >= 0 && double.IsFinite(result.Value) ? result[0] : result.Value;
    }

    public (double Value, PlanePoint Gradient) Linearize(PlanePoint at)
    {
        var (value, dx, dy, _) = Derivatives(at, 0, 1);
        return (value, new(dx * Stretch(0), dy * Stretch(1)));

        double Stretch(int d) =>
            log[d] ? Values[problem.Plane[d].Slot] * Math.Log(ends[d].Max / ends[d].Min) : ends[d].Max - ends[d].Min;
    }

    public double Mark(PlanePoint at)
    {
        MoveTo(at);
        return problem.Mark?.Evaluate(Values) ?? double.NaN;
    }

    protected override void SolvePoint(in PointContext point)
    {
        context = point;
        foreach (var (d, side) in problem.Plane.Index())
        {
            var (min, max) = ends[d] = (side.Min!.Evaluate(Values), side.Max!.Evaluate(Values));
            log[d] = side.Log ?? (side.Domain.Scale && min > 0 && max >= 100 * min);
            if (!(min < max && double.IsFinite(max - min)) || (log[d] && min <= 0))
            {
                Rows.Set(
                    AddRow(point.Index),
                    Outcome.Invalid(
                        $"the plane needs finite ends with min below max for {side.Name}, and above 0 on a log scale"
                    )
                );
                return;
            }
        }

        int number = 0;
        foreach (int slot in problem.Slots)
        {
            wrt = slot;
            var tracer = new CurveTracer(this, problem.Scan);
            var branches = tracer.TraceAll();
            foreach (var branch in branches)
            {
                foreach (var (step, (at, marked)) in branch.Points.Index())
                {
                    WriteRow(number, step, at, marked, at == branch.BrokenAt);
                }

                number++;
            }

            if (branches.Count == 0)
            {
                Layout.Space.Fill(point.Index, Values);
                Rows.Set(
                    AddCurveRow(),
                    tracer.Defined || last.IsOk
                        ? Outcome.NotConverged(
                            null,
                            double.NaN,
                            $"no nullcline was found in the plane, on a scan of {problem.Scan} by {problem.Scan} cells"
                        )
                        : last
                );
            }
        }

        WriteField();
    }

    private static Job Read(StudyReader reader)
    {
        var (root, plane) = (reader.Root, reader.Root.Required("plane"));
        if (plane.Members.Count != 2 || root["models"] is not null)
        {
            throw root["models"]?.Error("a nullcline study takes one 'model'")
                ?? plane.Error("'plane' needs exactly two parameters");
        }

        foreach (var side in plane.Members)
        {
            side.Allow("min", "max", "scale").Required("min");
            side.Required("max");
        }

        var mark = root["mark"]?.Expression;
        var space = reader.ReadSpace(
            plane.Members,
            plane.Members.SelectMany(Variable.NamesUsed).Concat(mark?.Names ?? [])
        );
        var model = reader.Bind(model => [root["of"]?.Choice("output", reader.OutputNames) ?? model.Outputs[0].Name])[
            0
        ];
        model.RequireDerivatives(3, root.Required("model"));
        var sides = Variable.Read(plane, reader);
        var problem = new Problem(
            model,
            sides,
            [.. root["wrt"]?.OneOrMore.Select(space.SlotOf).Distinct() ?? [-1]],
            mark is null ? null : space.Bind(mark, root["mark"]!),
            (int)(root["scan"]?.Integer(4, 2_000) ?? 64)
        );
        return reader.Finish(
            [
                new("wrt", ColumnType.Text),
                new("branch", ColumnType.Integer),
                new("step", ColumnType.Integer),
                new("slope"),
                new("curvature"),
                new("residual"),
                new("marked", ColumnType.Flag),
            ],
            model.Settings.Outputs,
            layout => new Nullcline(layout, problem),
            sides.Select(side => new AxisShape(side.Name, Log: side.Log ?? false)),
            new(
                "field",
                [
                    .. sides.Select(side => reader.ParameterColumn(side.Slot)),
                    .. model.OutputColumns,
                    .. sides.Select(side => new Column("d_" + side.Name)),
                ]
            )
        );
    }

    private int AddCurveRow()
    {
        int row = AddRow(context.Index);
        Rows.Set(row, Layout.FirstColumn, wrt < 0 ? null : Layout.Space.Names[wrt]);
        return row;
    }

    private void WriteField()
    {
        var (x, y) = (problem.Plane[0], problem.Plane[1]);
        Span<Dual> seeds = stackalloc Dual[Values.Length];
        (seeds[x.Slot], seeds[y.Slot], log[0], log[1]) = (Dual.Seed(0), Dual.Seed(1), x.Log ?? false, y.Log ?? false);
        for (int cell = 0; cell < FieldSize * FieldSize; cell++)
        {
            var f = Evaluate<Dual>(
                new(((cell / FieldSize) + 0.5) / FieldSize, ((cell % FieldSize) + 0.5) / FieldSize),
                seeds
            );
            int row = FurtherRows.Add(context.Index),
                column = 0;
            foreach (double value in (ReadOnlySpan<double>)[Values[x.Slot], Values[y.Slot], f.Value, f[0], f[1]])
            {
                FurtherRows.Set(row, column++, last.IsOk || column <= 2 ? value : double.NaN);
            }
        }
    }

    private void WriteRow(int branch, int step, PlanePoint at, bool marked, bool broken)
    {
        double xx = Derivatives(at, 0, 0).Second,
            yy = Derivatives(at, 1, 1).Second;
        var (value, x, y, xy) = Derivatives(at, 0, 1);
        double slope = -x / y,
            distance = Math.Abs(value) / double.Hypot(x, y);
        int row = AddCurveRow(),
            column = Layout.FirstColumn + 1;
        foreach (
            double cell in (ReadOnlySpan<double>)
                [
                    branch,
                    step,
                    slope,
                    -(xx + (2 * xy * slope) + (yy * slope * slope)) / y,
                    Math.Abs(value),
                    marked ? 1 : 0,
                ]
        )
        {
            Rows.Set(row, column++, cell);
        }

        bool onCurve =
            Math.Abs(value) < Residual
            || distance <= 1e-14 * double.Hypot(Values[problem.Plane[0].Slot], Values[problem.Plane[1].Slot]);
        Rows.Set(
            row,
            (last with { Error = double.NaN }).And(
                broken
                    ? Outcome.NotConverged(
                        null,
                        double.NaN,
                        "the branch could not be followed beyond this point: it is singular here, or the model is undefined"
                    )
                : onCurve ? default
                : Outcome.NotConverged(null, double.NaN, "the corrector did not reach a residual of 1e-9")
            )
        );
    }

    /// <summary>The function, its derivatives along two of the plane's coordinates, and along both.</summary>
    private (double Value, double First, double Other, double Second) Derivatives(PlanePoint at, int first, int other)
    {
        Span<HyperDual> seeds = stackalloc HyperDual[Values.Length];
        seeds[problem.Plane[first].Slot] += HyperDual.Seed(false, true, false);
        seeds[problem.Plane[other].Slot] += HyperDual.Seed(false, false, true);
        if (wrt >= 0)
        {
            seeds[wrt] += HyperDual.Seed(true, false, false);
        }

        var f = Evaluate<HyperDual>(at, seeds);
        return wrt >= 0 && double.IsFinite(f.Value) ? (f.A, f.AB, f.AC, f.ABC) : (f.Value, f.B, f.C, f.BC);
    }

    private T Evaluate<T>(PlanePoint at, ReadOnlySpan<T> seeds)
        where T : unmanaged, IScalar<T>
    {
        context.Stop.ThrowIfCancellationRequested();
        MoveTo(at);
        Span<T> lifted = stackalloc T[Values.Length],
            output = stackalloc T[1];
        Layout.Space.Lift(Values, seeds, lifted);
        last = Runners[0].Evaluate<T>(lifted, output, context);
        return last.Method == SolverSettings.MonteCarlo
            ? throw new WorkLimitException("the model is simulated here, so it has no derivatives")
            : output[0];
    }

    private void MoveTo(PlanePoint at)
    {
        Values[problem.Plane[0].Slot] = Axis.Between(ends[0].Min, ends[0].Max, log[0], at.X);
        Values[problem.Plane[1].Slot] = Axis.Between(ends[1].Min, ends[1].Max, log[1], at.Y);
        Layout.Space.Derive(Values);
    }

    private sealed record Problem(BoundModel Model, Variable[] Plane, int[] Slots, Expression? Mark, int Scan);
}
