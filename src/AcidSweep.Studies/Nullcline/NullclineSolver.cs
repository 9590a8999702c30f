namespace AcidSweep.Studies;

/// <summary>Solves the points of a <see cref="NullclineStudy"/>.</summary>
internal sealed class NullclineSolver(
    StudyLayout layout,
    NullclineProblem problem,
    CurveColumns curve,
    FieldColumns field
) : PointSolver(layout, [problem.Model])
{
    /// <summary>A point is on its curve if the traced function is below this there.</summary>
    private const double LargestResidual = 1e-9;

    /// <summary>A steep function cannot get so small, and is excused within rounding of its zero, relatively.</summary>
    private const double RoundingDistance = 1e-14;

    /// <summary>A logarithmic parameter whose ends have this ratio is searched on a log scale.</summary>
    private const double LogScaleRatio = 100;

    /// <summary>The cells along each side of the table "field": about as many arrows as a figure can show.</summary>
    private const int FieldSize = 20;

    protected override void SolvePoint(in PointContext point)
    {
        var x = SearchedInterval(problem.X);
        var y = SearchedInterval(problem.Y);
        if (!IsUsable(x) || !IsUsable(y))
        {
            string name = IsUsable(x) ? problem.Y.Name : problem.X.Name;
            string why = $"the plane needs finite ends with min below max for {name}, and above 0 on a log scale";
            AddRow(point.Index, Outcome.Invalid(why));
            return;
        }

        int branches = 0;
        foreach (int? slot in problem.Slots)
        {
            var plane = new ModelPlane(problem, Runners[0], Space, Values, point)
            {
                X = x,
                Y = y,
                Wrt = slot,
            };
            branches += Trace(plane, point.Index, firstBranch: branches);
        }

        // The field is drawn on the study's own scales, whatever the search used.
        var drawn = new ModelPlane(problem, Runners[0], Space, Values, point)
        {
            X = x with { Log = problem.X.Log ?? false },
            Y = y with { Log = problem.Y.Log ?? false },
        };
        WriteField(drawn, point.Index);
    }

    private static bool IsUsable(Interval side) =>
        side.From < side.To && double.IsFinite(side.To - side.From) && (!side.Log || side.From > 0);

    private Interval SearchedInterval(BoundVariable side)
    {
        double min = side.Min!.Evaluate(Values);
        double max = side.Max!.Evaluate(Values);
        bool spansDecades = min > 0 && max >= LogScaleRatio * min;
        return new(min, max, side.Log ?? (side.Domain.Logarithmic && spansDecades));
    }

    /// <summary>Adds the rows of every branch, or one that says why there is none, and returns their number.</summary>
    private int Trace(ModelPlane plane, long index, int firstBranch)
    {
        var tracer = new CurveTracer(plane, problem.Scan);
        var branches = tracer.TraceAll();
        foreach (var (number, branch) in branches.Index())
        {
            foreach (var (step, (at, marked)) in branch.Points.Index())
            {
                var row = AddCurvePoint(plane, index, at, broken: branch.BrokenEnds.Contains(at));
                curve.Branch.Write(row, firstBranch + number);
                curve.Step.Write(row, step);
                curve.Marked.Write(row, marked);
            }
        }

        if (branches.Count == 0)
        {
            string why = $"no nullcline was found in the plane, on a scan of {problem.Scan} by {problem.Scan} cells";
            bool modelWorks = tracer.Defined || plane.Last.IsOk;
            Space.Fill(index, Values);
            AddCurveRow(plane, index, modelWorks ? Outcome.NotConverged(why) : plane.Last);
        }

        return branches.Count;
    }

    private RowSlot AddCurvePoint(ModelPlane plane, long index, PlanePoint at, bool broken)
    {
        var shape = new CurveShape(
            plane.Differentiate(at, problem.X, problem.X),
            plane.Differentiate(at, problem.Y, problem.Y),
            plane.Differentiate(at, problem.X, problem.Y)
        );
        var evaluation = plane.Last with { Error = double.NaN };
        var row = AddCurveRow(plane, index, evaluation.And(Judge(shape, broken)));
        curve.Slope.Write(row, shape.Slope.Value);
        curve.Curvature.Write(row, shape.Curvature.Value);
        curve.Errors?.Write(row, [shape.Slope.Error.Value, shape.Curvature.Error.Value]);
        curve.Residual.Write(row, shape.Residual);
        return row;
    }

    private Outcome Judge(in CurveShape shape, bool broken)
    {
        if (broken)
        {
            return Outcome.NotConverged(
                "the branch could not be followed beyond this point: the model is singular, undefined or underflows"
            );
        }

        if (!shape.IsAccurate)
        {
            return Outcome.NotConverged("the derivatives behind slope and curvature did not reach the tolerance");
        }

        double size = double.Hypot(Values[problem.X.Slot], Values[problem.Y.Slot]);
        bool onCurve = shape.Residual < LargestResidual || shape.Residual / shape.Steepness <= RoundingDistance * size;
        return onCurve
            ? default
            : Outcome.NotConverged(Invariant($"the corrector did not reach a residual of {LargestResidual:0e0}"));
    }

    private RowSlot AddCurveRow(ModelPlane plane, long index, in Outcome outcome)
    {
        var row = AddRow(index, outcome);
        curve.Wrt.Write(row, plane.Wrt is { } slot ? Space.Names[slot] : null);
        return row;
    }

    private void WriteField(ModelPlane plane, long index)
    {
        for (int i = 0; i < FieldSize; i++)
        {
            for (int j = 0; j < FieldSize; j++)
            {
                var (output, errors, isAccurate) = plane.OutputWithGradient(
                    new((i + 0.5) / FieldSize, (j + 0.5) / FieldSize)
                );
                var row = AddFurtherRow(index);
                field.X.Write(row, Values[problem.X.Slot]);
                field.Y.Write(row, Values[problem.Y.Slot]);
                if (plane.Last.IsOk)
                {
                    field.Output.Write(row, output.Value);
                    field.SlopeX.Write(row, isAccurate ? output[0] : double.NaN);
                    field.SlopeY.Write(row, isAccurate ? output[1] : double.NaN);
                    field.Errors?.Write(row, [errors.Value, errors[0], errors[1]]);
                }
            }
        }
    }
}
