namespace AcidSweep.Studies;

/// <summary>
/// A goal at one point of a study, as an optimizer sees it. Gradients are exact; where a model gives none, they are
/// differences inside the box.
/// </summary>
internal sealed class ModelProblem : IProblem
{
    /// <summary>The cube root of a double's precision, which balances a second-order difference's two errors.</summary>
    private const double DifferenceStep = 6e-6;

    /// <summary>A box is at least this many steps wide, so that one side has room for two.</summary>
    private const double StepsInBox = 4;

    /// <summary>The relative rounding of an objective: a few units in its last place.</summary>
    private const double Rounding = 4e-16;

    /// <summary>
    /// Variables that share a magnitude start at most this many times the tightest of their upper bounds, since a loose
    /// bound on one of them is a poor start.
    /// </summary>
    private const double SharedStartFactor = 2.5;

    private readonly ModelRunner runner;
    private readonly ParameterSpace space;
    private readonly double[] values;
    private readonly bool differentiable;

    /// <summary>Sets it up. It moves the variables in <paramref name="values"/>.</summary>
    public ModelProblem(Goal goal, ModelRunner runner, ParameterSpace space, double[] values, in PointContext point)
    {
        Goal = goal;
        Point = point;
        this.runner = runner;
        this.space = space;
        this.values = values;
        differentiable = goal.Model.DerivativeOrder > 0;

        double sharedCeiling = SharedStartFactor * TightestSharedBound();
        Coordinates = new Coordinate[goal.Variables.Length];
        Lower = new double[Coordinates.Length];
        Upper = new double[Coordinates.Length];
        for (int i = 0; i < Coordinates.Length; i++)
        {
            Coordinates[i] = new(goal.Variables[i], values, sharedCeiling);
            Lower[i] = Coordinates[i].Lower;
            Upper[i] = Coordinates[i].Upper;
        }
    }

    public Goal Goal { get; }

    public PointContext Point { get; }

    public Coordinate[] Coordinates { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public int Evaluations { get; private set; }

    /// <summary>Why the last undefined point was undefined.</summary>
    public Outcome Failure { get; private set; }

    /// <summary>
    /// A program may leave its gradient out, whereas any other model lacks only one that does not exist.
    /// </summary>
    private bool GradientIsOptional => Goal.Model.Definition.RunsPrograms;

    public bool RanAway(int coordinate, double value) => Coordinates[coordinate].RanAway(value);

    /// <summary>Sets the variables, and returns the values of all slots.</summary>
    public ReadOnlySpan<double> MoveTo(double[] at)
    {
        for (int i = 0; i < at.Length; i++)
        {
            values[Goal.Variables[i].Slot] = Coordinates[i].ToValue(at[i]);
        }

        space.Derive(values);
        return values;
    }

    public Sample? Evaluate(double[] at)
    {
        var functions = new double[Goal.Functions.Length];
        var outputs = new double[Goal.Model.OutputCount];
        var gradients = new double[functions.Length][];
        for (int j = 0; j < gradients.Length; j++)
        {
            gradients[j] = new double[at.Length];
        }

        MoveTo(at);
        Evaluations++;
        if (ComputeWithGradients(functions, gradients, outputs) is not { } outcome)
        {
            return null;
        }

        List<int>? singular = null;
        for (int i = 0; i < at.Length; i++)
        {
            if (!LacksSlope(gradients, i))
            {
                continue;
            }

            if (!TakeDifferences(at, i, functions, gradients))
            {
                return null;
            }

            if (differentiable && !GradientIsOptional)
            {
                singular ??= [];
                singular.Add(i);
            }
        }

        double modelError = outcome.Error > 0 ? outcome.Error : 0;
        return new ModelSample(at, functions, gradients, (Rounding * Math.Abs(functions[0])) + modelError)
        {
            Outputs = outputs,
            Outcome = outcome,
            Singular = singular,
        };
    }

    /// <summary>One part of a gradient, per unit of the variable instead of its coordinate.</summary>
    public double SlopeInOwnUnits(Sample sample, double[] gradient, int i) =>
        gradient[i] / Coordinates[i].Stretch(Coordinates[i].ToValue(sample.At[i]));

    /// <summary>
    /// The largest part of the Lagrangian's gradient that no bound holds, or the largest violation, in the study's own
    /// units.
    /// </summary>
    public double Residual(Sample sample, double[] multipliers)
    {
        double[] gradient = sample.LagrangianGradient(multipliers);
        double residual = 0;
        for (int i = 0; i < gradient.Length; i++)
        {
            bool held = Lower[i] == Upper[i] || sample.IsPressed(this, gradient, i);
            if (!held)
            {
                residual = Math.Max(residual, Math.Abs(SlopeInOwnUnits(sample, gradient, i)));
            }
        }

        foreach (double slack in sample.Values.AsSpan(1))
        {
            residual = Math.Max(residual, -slack);
        }

        return residual;
    }

    private static bool LacksSlope(double[][] gradients, int i)
    {
        foreach (double[] gradient in gradients)
        {
            if (!double.IsFinite(gradient[i]))
            {
                return true;
            }
        }

        return false;
    }

    private double TightestSharedBound()
    {
        double tightest = double.PositiveInfinity;
        foreach (var variable in Goal.Variables)
        {
            if (variable.Domain.SharesMagnitude && variable.Max is { } max)
            {
                tightest = Math.Min(tightest, max.Evaluate(values));
            }
        }

        return tightest;
    }

    /// <summary>
    /// Computes the functions, and their slopes for <see cref="Dual.Directions"/> variables in each pass. Slopes that
    /// the model does not give are NaN. Returns null where the functions are undefined.
    /// </summary>
    private Outcome? ComputeWithGradients(double[] functions, double[][] gradients, double[] outputs)
    {
        Span<Dual> seeds = stackalloc Dual[values.Length];
        Span<Dual> results = stackalloc Dual[functions.Length];
        int variables = Coordinates.Length;
        int first = 0;
        Outcome? outcome;
        do
        {
            int end = differentiable ? Math.Min(variables, first + Dual.Directions) : variables;
            Seed(seeds, first, end);
            outcome = Compute<Dual>(seeds, results, outputs);
            for (int j = 0; j < functions.Length; j++)
            {
                functions[j] = results[j].Value;
                for (int i = first; i < end; i++)
                {
                    gradients[j][i] = differentiable ? results[j][i - first] : double.NaN;
                }
            }

            first = end;
        } while (first < variables && outcome is not null);

        return outcome;
    }

    private void Seed(Span<Dual> seeds, int first, int end)
    {
        seeds.Clear();
        if (!differentiable)
        {
            return;
        }

        for (int i = first; i < end; i++)
        {
            // A program need not give the slope along a variable that cannot move.
            int slot = Goal.Variables[i].Slot;
            bool needless = Lower[i] == Upper[i] && GradientIsOptional;
            double stretch = needless ? 0 : Coordinates[i].Stretch(values[slot]);
            seeds[slot] = stretch * Dual.Seed(i - first);
        }
    }

    /// <summary>One pass through the model. Returns null, and notes why, where the functions are undefined.</summary>
    private Outcome? Compute<T>(ReadOnlySpan<T> seeds, Span<T> functions, Span<double> outputs)
        where T : unmanaged, IScalar<T>
    {
        Point.Stop.ThrowIfCancellationRequested();
        Span<T> slots = stackalloc T[values.Length + Goal.Model.OutputCount];
        var outputSlots = slots[values.Length..];
        space.Lift(values, seeds, slots);
        var outcome = runner.Evaluate<T>(slots, outputSlots, Point);
        if (Goal.Model.Definition.IsSimulated(outcome))
        {
            throw new WorkLimitException("the model is simulated here, so it cannot be optimized");
        }

        bool defined = outcome.HasValues;
        for (int j = 0; j < functions.Length; j++)
        {
            var (formula, sign) = Goal.Functions[j];
            functions[j] = (double)sign * formula.Evaluate<T>(slots);
            defined &= double.IsFinite(functions[j].Value);
        }

        for (int j = 0; j < outputs.Length; j++)
        {
            outputs[j] = outputSlots[j].Value;
        }

        if (defined)
        {
            return outcome;
        }

        Failure = outcome.IsOk ? Outcome.Invalid("the objective or a constraint is not a finite number") : outcome;
        return null;
    }

    /// <summary>
    /// Fills in the missing slopes along one coordinate with second-order differences: central where the box and the
    /// model allow it, else one-sided. Returns false if the functions are undefined on both sides.
    /// </summary>
    private bool TakeDifferences(double[] at, int i, double[] centre, double[][] gradients)
    {
        double magnitude = Coordinates[i].Log ? 1 : Math.Max(1, Math.Abs(at[i]));
        double step = Math.Min(DifferenceStep * magnitude, (Upper[i] - Lower[i]) / StepsInBox);
        double[]? slopes = step > 0 ? Slopes(at, i, step, centre) : new double[centre.Length];
        if (slopes is null)
        {
            return false;
        }

        for (int j = 0; j < slopes.Length; j++)
        {
            if (!double.IsFinite(gradients[j][i]))
            {
                gradients[j][i] = slopes[j];
            }
        }

        return true;
    }

    private double[]? Slopes(double[] at, int i, double step, double[] centre)
    {
        double[]? ahead = Shifted(at, i, step);
        double[]? behind = Shifted(at, i, -step);
        if (ahead is not null && behind is not null)
        {
            return [.. ahead.Select((value, j) => (value - behind[j]) / (2 * step))];
        }

        if ((ahead ?? behind) is not { } near)
        {
            return null;
        }

        double signedStep = ahead is null ? -step : step;
        if (Shifted(at, i, 2 * signedStep) is not { } far)
        {
            return [.. centre.Select((value, j) => (near[j] - value) / signedStep)];
        }

        return [.. centre.Select((value, j) => ((4 * (near[j] - value)) - (far[j] - value)) / (2 * signedStep))];
    }

    /// <summary>
    /// The functions a step along one coordinate, or null outside the box or where they are undefined.
    /// </summary>
    private double[]? Shifted(double[] at, int i, double step)
    {
        double[] moved = [.. at];
        moved[i] += step;
        if (moved[i] < Lower[i] || moved[i] > Upper[i])
        {
            return null;
        }

        MoveTo(moved);
        Evaluations++;
        var functions = new double[Goal.Functions.Length];
        var outcome = Compute<Real>(new Real[values.Length], Real.Over(functions), outputs: []);
        return outcome is null ? null : functions;
    }
}
