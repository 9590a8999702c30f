namespace AcidSweep.Numerics;

internal enum Verdict
{
    Optimal,
    Stalled,
    Unbounded,
    Infeasible,
}

/// <summary>Where one start led, with the constraints' multipliers there.</summary>
internal sealed record Solution(Sample Sample, double[] Multipliers, Verdict Verdict);

/// <summary>
/// Sequential quadratic programming with damped BFGS updates and an exact penalty. With bounds alone it is a projected
/// quasi-Newton method. Every trial point is inside the box. A point where it stops is only called optimal once
/// <see cref="Neighbourhood"/> has looked around it.
/// </summary>
internal sealed class Descent
{
    private const double SmallStep = 1e-8;
    private const int MaxRestarts = 12;
    private readonly IProblem problem;
    private readonly IterateObserver visit;
    private readonly QuadraticProgram program;
    private readonly Sample start;
    private readonly double[] penalties;
    private readonly int n;
    private double[] hessian = [];
    private double[] multipliers;
    private Sample here;
    private double reach = 1;
    private bool fresh;

    private Descent(IProblem problem, Sample start, IterateObserver visit)
    {
        (this.problem, this.visit, this.start, here, n) = (problem, visit, start, start, start.At.Length);
        (multipliers, penalties) = (new double[start.Values.Length - 1], new double[start.Values.Length - 1]);
        program = new(problem.Lower, problem.Upper, multipliers.Length);
        Forget();
    }

    /// <summary>Minimizes from a start, after finding a feasible point if it is not one. <paramref name="visit"/> sees each iterate with its multipliers.</summary>
    public static Solution Minimize(IProblem problem, Sample start, IterateObserver visit)
    {
        if (start.Violation > 1e-7)
        {
            var (feasibility, none) = (new Feasibility(problem, start), new double[start.Values.Length - 1]);
            var nearest = new Descent(feasibility, feasibility.Of(start), (_, _) => { }).Run(stopAtZero: true);
            visit(start, none);
            start = problem.Evaluate(nearest.Sample.At)!;
            if (nearest.Sample.Objective > 0)
            {
                visit(start, none);
                return new(start, none, Verdict.Infeasible);
            }
        }

        return new Descent(problem, start, visit).Run(stopAtZero: false);
    }

    /// <summary>A point along a direction, projected into the box; one within rounding of a bound is put on it.</summary>
    public static double[] Move(IProblem problem, double[] from, double length, double[] direction)
    {
        double[] to = Small.Sum(from, length, direction);
        for (int i = 0; i < to.Length; i++)
        {
            double rounding = 1e-14 * (1 + Math.Abs(from[i]));
            to[i] =
                to[i] >= problem.Upper[i] - rounding ? problem.Upper[i]
                : to[i] <= problem.Lower[i] + rounding ? problem.Lower[i]
                : to[i];
        }

        return to;
    }

    private Solution Run(bool stopAtZero)
    {
        Sample? visited = null;
        double marked = here.Objective;
        for (
            int iteration = 0, restarts = 0, idle = 0;
            iteration < 500 + (50 * n) && !(stopAtZero && here.Objective == 0);
            iteration++
        )
        {
            double[] step = Step();
            if (!ReferenceEquals(visited, here))
            {
                visit(visited = here, multipliers);
            }

            if (RanAway())
            {
                return new(here, multipliers, Verdict.Unbounded);
            }

            double gain = Math.Abs(Small.Dot(step, here.Gradients[0])),
                size = Math.Abs(here.Objective) + Math.Abs(here.Objective - start.Objective);
            (idle, marked) = Math.Abs(here.Objective - marked) > here.Noise ? (0, here.Objective) : (idle + 1, marked);
            bool settled =
                here.Violation <= 1e-11 && ((Small.Norm(step) <= SmallStep && gain <= 1e-10 * size) || idle > 5 + n);
            if (!settled && LineSearch(step))
            {
                continue;
            }

            var look = here.Violation <= 1e-9 ? new Neighbourhood(problem, here, multipliers, start) : null;
            if (look?.Judge(patient: restarts < 3) is { } verdict)
            {
                return new(here, multipliers, verdict);
            }

            if (++restarts > MaxRestarts)
            {
                break;
            }

            (here, idle, reach) = (look?.Better ?? here, 0, 1);
            Forget();
            (hessian, fresh) = look?.Hessian is { } measured ? (measured, false) : (hessian, fresh);
        }

        return new(here, multipliers, Verdict.Stalled);
    }

    private bool RanAway()
    {
        bool away = here.Objective < -1e150 && here.Objective < -1e30 * Math.Abs(start.Objective);
        for (int i = 0; i < n; i++)
        {
            away |= problem.RanAway(i, here.At[i]);
        }

        return away;
    }

    /// <summary>Starts the metric afresh, such that the next step has a length of about 1.</summary>
    private void Forget() =>
        (hessian, fresh) = (
            Small.Identity(n, Small.Norm(here.Gradients[0]) is > 1e-200 and var slope ? slope : 1),
            true
        );

    /// <summary>The quasi-Newton step. If the linearized constraints cannot all be met, they are asked for less.</summary>
    private double[] Step()
    {
        for (int attempt = 0; attempt < 5; attempt++)
        {
            double share =
                attempt < 2 ? 1
                : attempt < 4 ? Math.Pow(0.1, attempt - 1)
                : 0;
            if (program.Solve(hessian, here, share == 1 ? here.Values : Relaxed(share)) is { } result)
            {
                multipliers = result.Multipliers;
                for (int i = 0; i < penalties.Length; i++)
                {
                    penalties[i] = Math.Max(1.5 * multipliers[i], (penalties[i] + multipliers[i]) / 2);
                }

                return result.Step;
            }

            Forget();
        }

        return new double[n];
    }

    private double[] Relaxed(double share) => Array.ConvertAll(here.Values, value => value < 0 ? share * value : value);

    private double Penalty(Sample sample)
    {
        double sum = 0;
        for (int i = 0; i < penalties.Length; i++)
        {
            sum += penalties[i] * Math.Max(-sample.Values[i + 1], 0);
        }

        return sum;
    }

    private bool LineSearch(double[] step)
    {
        double norm = Small.Norm(step),
            merit = here.Objective + Penalty(here),
            slope = Small.Dot(step, here.Gradients[0]) - Penalty(here);
        double length = Math.Min(1, reach / norm);
        for (int trial = 0; trial < 40 && length * norm > 1e-15 * (1 + Small.Norm(here.At)); trial++)
        {
            var next = problem.Evaluate(Move(problem, here.At, length, step));
            if (
                trial == 0
                && length == 1
                && next is not null
                && !Accepts(next)
                && Penalty(next) > 0
                && Corrected(next, step) is { } corrected
                && Accepts(corrected)
            )
            {
                next = corrected;
            }

            if (next is not null && Accepts(next))
            {
                reach = Math.Max(trial == 0 ? reach : 0, (trial == 0 ? 3 : 2) * length * norm);
                Update(next);
                return true;
            }

            double rise = next is null ? double.NaN : next.Objective + Penalty(next) - merit - (length * slope);
            length *= rise > 0 ? Math.Clamp(-slope * length / (2 * rise), 0.1, 0.5) : 0.5;
        }

        return false;

        // A decrease that is smaller than the noise cannot be seen, so the gradient is trusted.
        bool Accepts(Sample next) =>
            next.Objective + Penalty(next) - merit
            <= (-slope <= 10 * here.Noise ? 2 * here.Noise : 1e-4 * length * slope);
    }

    /// <summary>The second-order correction, without which curved constraints would reject good steps.</summary>
    private Sample? Corrected(Sample next, double[] step) =>
        program.Solve(hessian, here, [.. next.Values.Select((value, i) => value - Small.Dot(step, here.Gradients[i]))])
            is { } result
        && Small.Norm(result.Step) <= 2 * Small.Norm(step)
            ? problem.Evaluate(Move(problem, here.At, 1, result.Step))
            : null;

    private void Update(Sample next)
    {
        double[] moved = Small.Sum(next.At, -1, here.At),
            change = Small.Sum(next.LagrangianGradient(multipliers), -1, here.LagrangianGradient(multipliers)),
            expected = new double[n];
        double curvature = Small.Dot(moved, change);
        if (fresh && curvature > 0)
        {
            hessian = Small.Identity(n, curvature / Small.Dot(moved, moved));
        }

        for (int i = 0; i < n; i++)
        {
            expected[i] = Small.Dot(moved, hessian.AsSpan(i * n, n));
        }

        // Powell's damping keeps the matrix positive where the curvature is not.
        double assumed = Small.Dot(moved, expected);
        if (curvature < 0.2 * assumed)
        {
            Small.AddScaled(change, 1 - (0.8 * assumed / (assumed - curvature)), Small.Sum(expected, -1, change));
            curvature = 0.2 * assumed;
        }

        Small.AddOuter(hessian, 1 / curvature, change);
        Small.AddOuter(hessian, -1 / assumed, expected);
        (here, fresh) = (next, false);
        if (!(assumed > 0 && double.IsFinite(Small.Norm(hessian))))
        {
            Forget();
        }
    }
}
