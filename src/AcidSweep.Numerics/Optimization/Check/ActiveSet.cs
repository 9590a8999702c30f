using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// The bounds and constraints that bind at a point. Their multipliers are those that balance the objective's gradient
/// best, none being negative. So what is left of the gradient lies wholly in the directions that are free.
/// </summary>
internal sealed class ActiveSet
{
    /// <summary>A constraint this near may bind. What closing the gap would gain is <see cref="GapGain"/>.</summary>
    private const double TouchingDistance = 1e-8;

    /// <summary>If less than this is left of a unit vector, the rest is rounding and not a new direction.</summary>
    private const double IndependenceTolerance = 1e-9;

    /// <summary>A constraint binds only if a large step away from it costs more than so many tolerances.</summary>
    private const double BindingCostInTolerances = 100;

    /// <summary>Newton's method needs no more steps back to the constraints, unless it is not converging.</summary>
    private const int MaxStepsBack = 8;

    private readonly IProblem problem;
    private readonly Sample point;

    public ActiveSet(IProblem problem, Sample point)
    {
        this.problem = problem;
        this.point = point;
        Multipliers = point.ConstraintCount == 0 ? [] : FitMultipliers();
        Gradient = point.LagrangianGradient(Multipliers);
        for (int i = 0; i < Multipliers.Length; i++)
        {
            GapGain += Multipliers[i] * Math.Max(point.Constraint(i), 0);
            ToleranceOfConstraints += Multipliers[i] * point.ConstraintTolerance(i);
        }
    }

    public double[] Multipliers { get; }

    /// <summary>The Lagrangian's gradient.</summary>
    public double[] Gradient { get; }

    /// <summary>What the objective would gain if every binding constraint were met exactly.</summary>
    public double GapGain { get; }

    /// <summary>How much the objective can change within the tolerances of the constraints.</summary>
    public double ToleranceOfConstraints { get; }

    /// <summary>Whether a coordinate's bounds coincide, or the gradient presses it against one.</summary>
    public bool IsHeld(int coordinate) => point.IsHeld(problem, Gradient, coordinate);

    /// <summary>
    /// An orthonormal basis of the directions along which all that binds stays put, to first order: what modified
    /// Gram–Schmidt leaves of the coordinate axes once the binding normals have been projected out.
    /// </summary>
    public List<double[]> FreeDirections()
    {
        List<double[]> basis = [];
        for (int i = 0; i < Multipliers.Length; i++)
        {
            if (Binds(i))
            {
                TryExtend(basis, Normalized(point.ConstraintGradient(i), IsHeld));
            }
        }

        int normalCount = basis.Count;
        for (int i = 0; i < Gradient.Length; i++)
        {
            if (!IsHeld(i))
            {
                TryExtend(basis, UnitVector(i, Gradient.Length));
            }
        }

        basis.RemoveRange(0, normalCount);
        return basis;
    }

    /// <summary>Leads a neighbour back to the constraints by Newton's method. It is null if that fails.</summary>
    /// <param name="neighbour">Where to start.</param>
    /// <param name="move">What led there. The way back is at right angles to it, so as not just to undo it.</param>
    public Sample? Restore(Sample neighbour, double[] move)
    {
        for (int steps = 0; steps < MaxStepsBack && !Contains(neighbour); steps++)
        {
            double[] at = problem.Move(neighbour.At, 1, StepBack(neighbour, move));
            bool goesOn = double.IsFinite(InfinityNorm(at)) && !at.AsSpan().SequenceEqual(neighbour.At);
            if (!goesOn || problem.Evaluate(at) is not { } next)
            {
                break;
            }

            neighbour = next;
        }

        return neighbour.IsFeasible ? neighbour : null;
    }

    /// <summary>Whether a neighbour is feasible, and lies on all constraints that bind here.</summary>
    private bool Contains(Sample neighbour)
    {
        for (int i = 0; i < Multipliers.Length; i++)
        {
            if (Binds(i) && Multipliers[i] * neighbour.Constraint(i) > point.Tolerance + ToleranceOfConstraints)
            {
                return false;
            }
        }

        return neighbour.IsFeasible;
    }

    /// <summary>The shortest step across a move that meets all that binds or is broken, to first order.</summary>
    private double[] StepBack(Sample neighbour, double[] move)
    {
        var step = new double[Gradient.Length];
        List<double[]> basis = [];
        double[] across = Normalized(move, StaysPut);
        for (int i = 0; i < Multipliers.Length; i++)
        {
            double[] gradient = neighbour.ConstraintGradient(i);
            double[] normal = Normalized(gradient, StaysPut);
            AddScaled(normal, -Dot(normal, across), across);
            if ((Binds(i) || neighbour.Constraint(i) < 0) && TryExtend(basis, Normalized(normal, StaysPut)))
            {
                // The new direction leaves the constraints before this one as they are.
                double left = neighbour.Constraint(i) + Dot(gradient, step);
                AddScaled(step, -left / Dot(gradient, basis[^1]), basis[^1]);
            }
        }

        return step;

        bool StaysPut(int k) => IsHeld(k) || neighbour.At[k] == problem.Lower[k] || neighbour.At[k] == problem.Upper[k];
    }

    /// <summary>A vector without its fixed coordinates, at unit length; or zero if nothing is left.</summary>
    private static double[] Normalized(double[] vector, Func<int, bool> isFixed)
    {
        double[] movable = [.. vector.Select((entry, i) => isFixed(i) ? 0 : entry)];
        double length = EuclideanNorm(movable);
        return double.IsNormal(length) ? [.. movable.Select(entry => entry / length)] : new double[vector.Length];
    }

    /// <summary>Adds what is new in a unit vector to an orthonormal basis. The vector is overwritten.</summary>
    private static bool TryExtend(List<double[]> basis, double[] vector)
    {
        // If little is left after the first pass, it is not yet orthogonal. Twice is enough.
        for (int pass = 0; pass < 2; pass++)
        {
            foreach (double[] direction in basis)
            {
                AddScaled(vector, -Dot(vector, direction), direction);
            }
        }

        double length = Math.Sqrt(Dot(vector, vector));
        if (length > IndependenceTolerance)
        {
            basis.Add(length == 1 ? vector : Scaled(1 / length, vector));
        }

        return length > IndependenceTolerance;
    }

    private bool Binds(int constraint)
    {
        double cost = Multipliers[constraint] * InfinityNorm(point.ConstraintGradient(constraint));
        return problem.IsEquation(constraint) || cost > BindingCostInTolerances * point.Tolerance;
    }

    /// <summary>
    /// Least squares without negative multipliers is the dual of projecting the gradient onto the cone of what the
    /// point touches, which is a quadratic program.
    /// </summary>
    private double[] FitMultipliers()
    {
        int n = point.At.Length;
        double[] lower = [.. point.At.Select((x, i) => x == problem.Lower[i] ? x : double.NegativeInfinity)];
        double[] upper = [.. point.At.Select((x, i) => x == problem.Upper[i] ? x : double.PositiveInfinity)];
        var values = new double[point.Values.Length];
        for (int i = 0; i < point.ConstraintCount; i++)
        {
            double reach = TouchingDistance * InfinityNorm(point.ConstraintGradient(i));
            bool touches = point.Constraint(i) <= reach + point.ConstraintTolerance(i);
            values[i + 1] = touches ? 0 : double.PositiveInfinity;
        }

        var metric = new double[n * n];
        SetScaledIdentity(metric, n, InfinityNorm(point.ObjectiveGradient));
        var projection = new QuadraticProgram(lower, upper, point.ConstraintCount).Solve(metric, point, values);
        return projection?.Multipliers ?? new double[point.ConstraintCount];
    }
}
