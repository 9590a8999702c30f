namespace AcidSweep.Studies;

/// <summary>A goal at one point of a study, as the optimizer sees it. Gradients are exact; where a model gives none, they are differences inside the box.</summary>
internal sealed class ModelProblem : IProblem
{
    private const double DifferenceStep = 6e-6;
    private readonly Goal goal;
    private readonly ModelRunner runner;
    private readonly ParameterSpace space;
    private readonly double[] values;
    private readonly PointContext point;
    private readonly bool differentiable;

    /// <summary>Sets it up. It moves the variables in <paramref name="values"/>.</summary>
    public ModelProblem(Goal goal, ModelRunner runner, ParameterSpace space, double[] values, in PointContext point)
    {
        (this.goal, this.runner, this.space, this.values, this.point) = (goal, runner, space, values, point);
        differentiable = goal.Model.Model.DerivativeOrder(goal.Model.Settings) > 0;

        // The best switching rates are of one order of magnitude, so a loose bound on one of them is a poor start.
        double tightest = double.PositiveInfinity;
        foreach (var variable in goal.Variables)
        {
            tightest =
                variable.Domain == Domain.Rate && variable.Max is { } max
                    ? Math.Min(tightest, max.Evaluate(values))
                    : tightest;
        }

        Coordinates = Array.ConvertAll(goal.Variables, variable => new Coordinate(variable, values, 2.5 * tightest));
        (Lower, Upper) = (Array.ConvertAll(Coordinates, c => c.Lower), Array.ConvertAll(Coordinates, c => c.Upper));
    }

    public Coordinate[] Coordinates { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public int Evaluations { get; private set; }

    /// <summary>Why the last undefined point was undefined.</summary>
    public Outcome Failure { get; private set; }

    public bool RanAway(int coordinate, double value) => Coordinates[coordinate].RanAway(value);

    public void MoveTo(double[] at)
    {
        for (int i = 0; i < at.Length; i++)
        {
            values[goal.Variables[i].Slot] = Coordinates[i].ToValue(at[i]);
        }

        space.Derive(values);
    }

    public Sample? Evaluate(double[] at)
    {
        int n = at.Length,
            count = goal.Functions.Length;
        var (results, gradients, outputs) = (
            new double[count],
            new double[count][],
            new double[goal.Model.Settings.Outputs.Count]
        );
        Span<Dual> seeds = stackalloc Dual[values.Length],
            functions = stackalloc Dual[count];
        Outcome outcome = default;
        MoveTo(at);
        Evaluations++;
        for (int first = 0; first == 0 || first < n; first += differentiable ? Dual.Directions : n + 1)
        {
            seeds.Clear();
            for (int i = first; i < Math.Min(n, first + Dual.Directions) && differentiable; i++)
            {
                int slot = goal.Variables[i].Slot;
                seeds[slot] =
                    (Lower[i] == Upper[i] && goal.Model.Model.RunsPrograms ? 0 : Coordinates[i].Stretch(values[slot]))
                    * Dual.Seed(i - first);
            }

            if (!Compute(seeds, functions, outputs, out outcome))
            {
                return null;
            }

            for (int j = 0; j < count; j++)
            {
                (results[j], gradients[j]) = (functions[j].Value, gradients[j] ?? new double[n]);
                for (int i = first; i < (differentiable ? Math.Min(n, first + Dual.Directions) : n); i++)
                {
                    gradients[j][i] = differentiable ? functions[j][i - first] : double.NaN;
                }
            }
        }

        List<int>? singular = null;
        double noise = (4e-16 * Math.Abs(results[0])) + (outcome.Error > 0 ? outcome.Error : 0);
        for (int i = 0; i < n; i++)
        {
            bool missing = false;
            foreach (double[] gradient in gradients)
            {
                missing |= !double.IsFinite(gradient[i]);
            }

            if (missing && !Difference(at, i, results, gradients))
            {
                return null;
            }

            singular = missing && differentiable && !goal.Model.Model.RunsPrograms ? [.. singular ?? [], i] : singular;
        }

        return new ModelSample(at, results, gradients, noise, outputs, outcome, singular);
    }

    private bool Compute<T>(ReadOnlySpan<T> seeds, Span<T> functions, double[]? outputs, out Outcome outcome)
        where T : unmanaged, IScalar<T>
    {
        point.Stop.ThrowIfCancellationRequested();
        Span<T> slots = stackalloc T[values.Length + goal.Model.Settings.Outputs.Count];
        space.Lift(values, seeds, slots);
        outcome = runner.Evaluate<T>(slots, slots[values.Length..], point);
        if (outcome.Method == SolverSettings.MonteCarlo)
        {
            throw new WorkLimitException("the model is simulated here, so it cannot be optimized");
        }

        bool defined = outcome.HasValues;
        for (int j = 0; j < functions.Length; j++)
        {
            functions[j] = (double)goal.Functions[j].Sign * goal.Functions[j].Formula.Evaluate<T>(slots);
            defined &= double.IsFinite(functions[j].Value);
        }

        for (int j = 0; j < outputs?.Length; j++)
        {
            outputs[j] = slots[values.Length + j].Value;
        }

        Failure =
            defined ? Failure
            : outcome.IsOk ? Outcome.Invalid("the objective or a constraint is not a finite number")
            : outcome;
        return defined;
    }

    /// <summary>Second-order differences: central where the box and the model allow it, else one-sided.</summary>
    private bool Difference(double[] at, int i, double[] centre, double[][] gradients)
    {
        double step = Math.Min(
            DifferenceStep * (Coordinates[i].Log ? 1 : Math.Max(1, Math.Abs(at[i]))),
            (Upper[i] - Lower[i]) / 4
        );
        double[]? ahead = step > 0 ? Shifted(step) : null,
            behind = step > 0 ? Shifted(-step) : null;
        double side = ahead is null ? -step : step;
        double[]? near = ahead ?? behind,
            far = near is not null && (ahead is null || behind is null) ? Shifted(2 * side) : null;
        for (int j = 0; j < centre.Length; j++)
        {
            gradients[j][i] =
                double.IsFinite(gradients[j][i]) ? gradients[j][i]
                : near is null ? 0
                : ahead is not null && behind is not null ? (ahead[j] - behind[j]) / (2 * step)
                : far is null ? (near[j] - centre[j]) / side
                : ((4 * (near[j] - centre[j])) - (far[j] - centre[j])) / (2 * side);
        }

        return near is not null || step == 0;

        double[]? Shifted(double by)
        {
            double[] moved = [.. at],
                results = new double[centre.Length];
            if ((moved[i] += by) < Lower[i] || moved[i] > Upper[i])
            {
                return null;
            }

            MoveTo(moved);
            Evaluations++;
            return Compute<Real>(new Real[values.Length], Real.Over(results), null, out _) ? results : null;
        }
    }
}

internal sealed record ModelSample(
    double[] At,
    double[] Values,
    double[][] Gradients,
    double Noise,
    double[] Outputs,
    Outcome Outcome,
    List<int>? Singular
) : Sample(At, Values, Gradients, Noise);
