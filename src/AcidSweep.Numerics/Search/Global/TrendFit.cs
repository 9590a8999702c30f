using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// A quadratic in the variables that have an order, fitted to each function by weighted least squares. Each choice
/// other than the best trial's adds a constant. Steps start at the best trial, in units of the trials' mean distance.
/// </summary>
internal sealed class TrendFit
{
    /// <summary>A trial counts for less once it is so many typical rises up, where few bowls are quadratic.</summary>
    private const double FullWeightUpTo = 2.2;

    /// <summary>Another choice may have another shape, so its trials only fill in what the others leave open.</summary>
    private const double WeightOfOtherChoices = 0.01;

    /// <summary>It keeps the normal equations regular.</summary>
    private const double Ridge = 1e-10;

    private const double LongestStep = 1.5;

    private readonly Archive archive;
    private readonly Trial best;
    private readonly Trial[] trials;
    private readonly int[] ordered;
    private readonly (int First, int Second)[] products;
    private readonly (int Axis, double Position)[] otherChoices;
    private readonly double unit;

    public TrendFit(Archive archive, Trial best, Trial[] trials, bool hasCrossTerms)
    {
        this.archive = archive;
        this.best = best;
        this.trials = trials;
        var axes = Enumerable.Range(0, archive.Axes.Length).ToLookup(i => archive.Axes[i].IsChoice);
        ordered = [.. axes[false]];
        products =
        [
            .. from first in Enumerable.Range(0, ordered.Length)
            from second in Enumerable.Range(0, first + 1)
            where hasCrossTerms || second == first
            select (first, second),
        ];
        var choices = from axis in axes[true] from trial in trials select (Axis: axis, Position: trial.At[axis]);
        otherChoices = [.. choices.Distinct().Where(choice => choice.Position != best.At[choice.Axis])];
        unit = Math.Sqrt(trials.Average(trial => archive.SquaredDistance(trial.At, best.At)));
    }

    /// <summary>The lowest point of the box that is within reach, or null if the trials are level.</summary>
    public double[]? Minimum(Workspace workspace)
    {
        double[][] fits = Solve(workspace);
        if (!Array.TrueForAll(fits, coefficients => double.IsFinite(InfinityNorm(coefficients))))
        {
            return null;
        }

        Quadratic[] models = Array.ConvertAll(fits, QuadraticOf);
        var solver = new ModelStep(models[0].Gradient, models[0].Hessian);
        double[] step = solver
            .Within(LongestStep, [.. Bounds(held: null), .. Constraints(models, after: new double[ordered.Length])])
            .Step;
        bool hasIntegers = Array.Exists(ordered, i => !archive.Axes[i].IsContinuous);
        if (!hasIntegers && models.Length == 1)
        {
            return PointAfter(step);
        }

        // Rounding the integers moves the minimum in the other variables, and so does the bend of a constraint.
        double length = hasIntegers ? 2 * LongestStep : LongestStep;
        return PointAfter(
            solver.Within(length, [.. Bounds(held: PointAfter(step)), .. Constraints(models, step)]).Step
        );
    }

    private IEnumerable<HalfSpace> Constraints(Quadratic[] models, double[] after) =>
        from j in Enumerable.Range(1, models.Length - 1)
        select models[j].PlaneAfter(after, best.Values![j]);

    private Quadratic QuadraticOf(double[] coefficients)
    {
        int n = ordered.Length;
        var hessian = Matrix<double>.Build.Dense(n, n);
        foreach (var ((first, second), coefficient) in products.Zip(coefficients[n..]))
        {
            hessian[first, second] += coefficient;
            hessian[second, first] += coefficient;
        }

        return new(coefficients[^1], coefficients[..n], hessian);
    }

    /// <summary>The slopes, the products, the other choices, and the constant.</summary>
    private double[] TermsAt(double[] point)
    {
        double[] step = [.. ordered.Select(i => (point[i] - best.At[i]) / unit)];
        return
        [
            .. step,
            .. products.Select(pair => step[pair.First] * step[pair.Second]),
            .. otherChoices.Select(choice => point[choice.Axis] == choice.Position ? 1.0 : 0),
            1,
        ];
    }

    /// <summary>The coefficients of each function's change from the best trial.</summary>
    private double[][] Solve(Workspace workspace)
    {
        int size = TermsAt(best.At).Length;
        double[][] solutions = [.. best.Values!.Select(_ => new double[size])];
        double[][] rows = [.. Enumerable.Range(0, size).Select(i => Scaled(Ridge, UnitVector(i, size)))];
        double typicalRise = Median(trials.Select(trial => Math.Abs(trial.Objective - best.Objective)));
        foreach (var trial in trials)
        {
            double[] terms = TermsAt(trial.At);
            double rise = (trial.Objective - best.Objective) / typicalRise;
            bool isOther = Array.Exists(otherChoices, choice => trial.At[choice.Axis] == choice.Position);
            double weight = (isOther ? WeightOfOtherChoices : 1) / Math.Max(1, Math.Pow(rise / FullWeightUpTo, 2));
            for (int j = 0; j < solutions.Length; j++)
            {
                AddScaled(solutions[j], weight * (trial.Values![j] - best.Values![j]), terms);
            }

            for (int i = 0; i < terms.Length; i++)
            {
                TensorPrimitives.MultiplyAdd<double>(terms, weight * terms[i], rows[i], rows[i]);
            }
        }

        workspace.Mark = 0;
        var normalEquations = new DenseLu(size, workspace);
        foreach (var (i, row) in rows.Index())
        {
            row.CopyTo(normalEquations.RowToFill(i));
        }

        normalEquations.Factor();
        foreach (double[] solution in solutions)
        {
            normalEquations.Solve(solution);
        }

        return solutions;
    }

    /// <summary>The bounds of the box. If a point is given, the integers are held where it has them.</summary>
    private List<HalfSpace> Bounds(double[]? held)
    {
        List<HalfSpace> limits = [];
        foreach (var (k, i) in ordered.Index())
        {
            var axis = archive.Axes[i];
            var (lower, upper) = held is null || axis.IsContinuous ? (axis.Lower, axis.Upper) : (held[i], held[i]);
            limits.Add(new((best.At[i] - lower) / unit, UnitVector(k, ordered.Length)));
            limits.Add(new((upper - best.At[i]) / unit, Scaled(-1, UnitVector(k, ordered.Length))));
        }

        return limits;
    }

    private double[] PointAfter(double[] step)
    {
        double[] point = Copy(best.At);
        foreach (var (i, move) in ordered.Zip(step))
        {
            point[i] += unit * move;
        }

        return archive.Admit(point);
    }
}
