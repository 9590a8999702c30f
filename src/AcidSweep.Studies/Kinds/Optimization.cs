namespace AcidSweep.Studies;

/// <summary>The kind "optimize": one row a point with each model's best start, and every iterate in the table "steps".</summary>
internal sealed class Optimization(Layout layout, OptimizationPlan plan)
    : PointSolver(layout, plan.Goals.Select(goal => goal.Model))
{
    private const int SpareStarts = 16;

    public static StudyKind Kind { get; } =
        new(
            "optimize",
            ["maximize", "minimize", "over", "subject_to", "starts", "outputs", "events"],
            OptimizationReader.Read
        );

    protected override void SolvePoint(in PointContext point)
    {
        int row = AddRow(point.Index),
            column = Layout.FirstColumn;
        Outcome overall = default;
        double difference = 0;
        for (int m = 0; m < Runners.Length; m++)
        {
            var goal = plan.Goals[m];
            var problem = new ModelProblem(goal, Runners[m], Layout.Space, Values, point);
            var (best, optima, outcome) = Search(goal, problem, point);
            Write(goal, problem, best, optima, row, ref column);
            goal.Model.WriteOutcome(Rows, row, ref column, outcome);
            double value = best is { Verdict: not Verdict.Infeasible }
                ? goal.Functions[0].Sign * best.Sample.Objective
                : double.NaN;
            (overall, difference) =
                m == 0
                    ? (goal.Model.Attribute(outcome), value)
                    : (overall.And(goal.Model.Attribute(outcome)), difference - value);
        }

        if (Runners.Length == 2)
        {
            Rows.Set(row, column, difference);
        }

        Rows.Set(row, overall);
    }

    /// <summary>The largest part of the Lagrangian's gradient that no bound holds, or the largest violation, in the study's own units.</summary>
    private static double Residual(ModelProblem problem, Sample sample, double[] multipliers)
    {
        double[] gradient = sample.LagrangianGradient(multipliers);
        double residual = 0;
        for (int i = 0; i < gradient.Length; i++)
        {
            bool held = problem.Lower[i] == problem.Upper[i] || sample.IsPressed(problem, gradient, i);
            residual = held ? residual : Math.Max(residual, Math.Abs(Unscaled(problem, sample, gradient, i)));
        }

        for (int j = 1; j < sample.Values.Length; j++)
        {
            residual = Math.Max(residual, -sample.Values[j]);
        }

        return residual;
    }

    private static double Unscaled(ModelProblem problem, Sample sample, double[] gradient, int i) =>
        gradient[i] / problem.Coordinates[i].Stretch(problem.Coordinates[i].ToValue(sample.At[i]));

    /// <summary>Whether a later start beats an earlier one. A tie goes to the earlier, unless only the later converged.</summary>
    private static bool Beats(Solution later, Solution earlier)
    {
        if (later.Verdict == Verdict.Infeasible || earlier.Verdict == Verdict.Infeasible)
        {
            return later.Verdict != Verdict.Infeasible;
        }

        double lead = earlier.Sample.Objective - later.Sample.Objective,
            tie = later.Sample.Noise + (1e-11 * Math.Abs(later.Sample.Objective)) + 1e-14;
        return later.Sample.Violation < 1e-7
            && (
                lead > tie
                || earlier.Sample.Violation >= 1e-7
                || (lead >= -tie && later.Verdict == Verdict.Optimal && earlier.Verdict != Verdict.Optimal)
            );
    }

    private static Outcome Judge(Goal goal, ModelProblem problem, Solution best)
    {
        var outcome = ((ModelSample)best.Sample).Outcome;
        int open = -1;
        for (int i = 0; i < goal.Variables.Length; i++)
        {
            open =
                (problem.Coordinates[i].OpenBelow && best.Sample.At[i] == problem.Lower[i])
                || (problem.Coordinates[i].OpenAbove && best.Sample.At[i] == problem.Upper[i])
                    ? i
                    : open;
        }

        return best.Verdict switch
        {
            Verdict.Infeasible => Outcome.Invalid(
                "the constraints are infeasible: no point in the bounds was found that meets "
                    + Violated(goal, best.Sample)
            ),
            Verdict.Unbounded => Unconverged(
                "the objective is unbounded, or has no optimum: it keeps improving as "
                    + Escape(goal, problem, best.Sample)
            ),
            Verdict.Stalled => Unconverged(
                "no optimum was confirmed: the objective may be unbounded, noisy, not smooth, or undefined just beyond this point"
                    + (problem.Failure.Message is { } why ? $" ({why})" : "")
            ),
            _ => open < 0
                ? outcome
                : Unconverged(
                    $"there is no optimum: the objective keeps improving towards the open end of the domain of {goal.Variables[open].Name}"
                ),
        };

        Outcome Unconverged(string why) => Outcome.NotConverged(outcome.Method, outcome.Error, why);
    }

    private static string Violated(Goal goal, Sample sample) =>
        string.Join(
            " and ",
            goal.Owners.Where((_, j) => sample.Values[j + 1] < 0).Select(owner => goal.Constraints[owner].Node.Text)
        );

    private static string Escape(Goal goal, ModelProblem problem, Sample sample)
    {
        var (i, moved) = problem
            .Coordinates.Select((c, i) => (i, sample.At[i] - c.Origin))
            .MaxBy(pair => Math.Abs(pair.Item2));
        return goal.Variables[i].Name
            + (
                moved > 0 ? " grows"
                : problem.Coordinates[i].Log ? " nears 0"
                : " falls"
            );
    }

    private (Solution? Best, int Optima, Outcome Outcome) Search(Goal goal, ModelProblem problem, in PointContext point)
    {
        var coordinates = problem.Coordinates;
        if (Array.FindIndex(coordinates, c => !(c.Min <= c.Max && double.IsFinite(c.Start))) is >= 0 and var empty)
        {
            return (
                null,
                0,
                Outcome.Invalid(
                    $"the bounds are infeasible: they leave {goal.Variables[empty].Name} no value in its domain"
                )
            );
        }

        // Further starts fill in for one that is undefined or leads to no feasible point, unless the user chose it.
        bool chosen = Array.Exists(goal.Variables, variable => variable.Start is not null);
        List<Solution> optima = [];
        Solution? best = null;
        Outcome? first = null;
        for (
            int start = 0;
            start < plan.Starts
                || (
                    start < SpareStarts
                    && (best is null ? !chosen && first?.Status == Status.Invalid : best.Verdict == Verdict.Infeasible)
                );
            start++
        )
        {
            var at = new double[coordinates.Length];
            for (int i = 0; i < at.Length; i++)
            {
                double fraction =
                    start == 0
                        ? 0
                        : Sampler.Sobol(
                            RandomStream.Key((ulong)point.Seed, -1 - i),
                            start - 1,
                            i % Sampler.SobolDimensions
                        );
                at[i] = Math.Clamp(
                    start == 0 ? coordinates[i].Origin : coordinates[i].Spread(fraction),
                    problem.Lower[i],
                    problem.Upper[i]
                );
            }

            if (problem.Evaluate(at) is not { } sample)
            {
                first ??= problem.Failure;
                continue;
            }

            var solution = new GradientOptimizer().Minimize(
                problem,
                sample,
                StepWriter(goal, problem, point.Index, start)
            );
            best = best is null || Beats(solution, best) ? solution : best;
            if (
                solution.Verdict == Verdict.Optimal
                && !optima.Exists(other =>
                    other.Sample.At.Zip(solution.Sample.At, (a, b) => Math.Abs(a - b)).Max() < 1e-4
                )
            )
            {
                optima.Add(solution);
            }
        }

        return (
            best,
            optima.Count,
            best is null
                ? first!.Value with
                {
                    Message = $"the objective is undefined at the start: {first.Value.Message}",
                }
                : Judge(goal, problem, best)
        );
    }

    private IterateObserver StepWriter(Goal goal, ModelProblem problem, long index, int start)
    {
        int step = 0;
        return (sample, multipliers) =>
        {
            var rows = FurtherRows;
            int row = rows.Add(index),
                column = 0,
                own = 0;
            if (goal.Model.Label.Length > 0)
            {
                rows.Set(row, column++, goal.Model.Label);
            }

            rows.Set(row, column++, start);
            rows.Set(row, column++, step++);
            foreach (var variable in plan.Variables)
            {
                bool moves = own < goal.Variables.Length && ReferenceEquals(goal.Variables[own], variable);
                rows.Set(row, column++, moves ? problem.Coordinates[own].ToValue(sample.At[own++]) : double.NaN);
            }

            rows.Set(row, column++, goal.Functions[0].Sign * sample.Objective);
            rows.Set(row, column, Residual(problem, sample, multipliers));
        };
    }

    private void Write(Goal goal, ModelProblem problem, Solution? best, int optima, int row, ref int column)
    {
        var rows = Rows;
        if (best is null or { Verdict: Verdict.Infeasible })
        {
            column +=
                goal.Moving.Length
                + (plan.NamedObjective ? 0 : 1)
                + goal.Model.Settings.Outputs.Count
                + (goal.Region is null ? 2 : 3)
                + goal.Variables.Length
                + goal.Constraints.Length;
        }
        else
        {
            problem.MoveTo(best.Sample.At);
            foreach (int slot in goal.Moving)
            {
                rows.Set(row, column++, Values[slot]);
            }

            if (!plan.NamedObjective)
            {
                rows.Set(row, column++, goal.Functions[0].Sign * best.Sample.Objective);
            }

            foreach (double output in ((ModelSample)best.Sample).Outputs)
            {
                rows.Set(row, column++, output);
            }

            WriteLimits(goal, problem, best, row, ref column);
            rows.Set(row, column++, Residual(problem, best.Sample, best.Multipliers));
        }

        rows.Set(row, column++, problem.Evaluations);
        rows.Set(row, column++, optima);
    }

    /// <summary>A multiplier is what the objective improves by, per unit that its limit is relaxed; for an equation, per unit that its right side rises.</summary>
    private void WriteLimits(Goal goal, ModelProblem problem, Solution best, int row, ref int column)
    {
        var (rows, sample) = (Rows, best.Sample);
        double[] gradient = sample.LagrangianGradient(best.Multipliers);
        List<string> active = [];
        int activeColumn = column++;
        if (goal.Region is var (on, off))
        {
            rows.Set(
                row,
                column++,
                (Capped(on), Capped(off)) switch
                {
                    (true, true) => "B",
                    (true, false) => "A",
                    (false, true) => "C",
                    _ => null,
                }
            );
        }

        for (int i = 0; i < gradient.Length; i++)
        {
            bool pressed = sample.IsPressed(problem, gradient, i);
            rows.Set(
                row,
                column++,
                !pressed ? 0
                    : ((ModelSample)sample).Singular?.Contains(i) == true ? double.NaN
                    : Math.Abs(Unscaled(problem, sample, gradient, i))
            );
            if (pressed)
            {
                active.Add(gradient[i] > 0 ? goal.BoundNames[i].Below : goal.BoundNames[i].Above);
            }
        }

        for (int i = 0, j = 0; i < goal.Constraints.Length; i++)
        {
            double multiplier =
                goal.Constraints[i].Sign == 0 ? -best.Multipliers[j++] + best.Multipliers[j++] : best.Multipliers[j++];
            rows.Set(row, column++, multiplier);
            if (multiplier != 0 || goal.Constraints[i].Sign == 0)
            {
                active.Add(goal.Constraints[i].Node.Text);
            }
        }

        rows.Set(row, activeColumn, string.Join("; ", active));

        bool Capped(int i) => sample.At[i] == problem.Upper[i] && gradient[i] < 0;
    }
}
