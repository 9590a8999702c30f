using MathNet.Numerics.LinearAlgebra;
using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// Quadratic models of the objective and the constraints around a centre, in its continuous variables, from the nearest
/// trials. Steps are in local coordinates, in which the trust region is the unit ball.
/// </summary>
internal sealed class LocalModel
{
    /// <summary>A full quadratic in 20 variables. More would cost a round several milliseconds.</summary>
    private const int MostPoints = 240;

    /// <summary>A step keeps this share of its length inside an inequality, so that most steps are feasible.</summary>
    private const double Margin = 0.01;

    /// <summary>But margins may cost only this share of its gain, or a steep constraint would bar the way.</summary>
    private const double MostCostOfMargins = 0.1;

    /// <summary>A penalty stays this many times above its multiplier, which is only an estimate.</summary>
    private const double PenaltyMargin = 2;

    /// <summary>A step that ends within this share of the radius from a bound is put on it.</summary>
    private const double BoundRounding = 1e-8;

    /// <summary>Trials within so many radii tell the slope.</summary>
    private const double NearRadii = 2;

    /// <summary>A trial covers a new direction if it has this share of the radius in it.</summary>
    private const double LeastCover = 0.2;

    /// <summary>The trials kept, over the terms of a quadratic. In noise there are more, to average it out.</summary>
    private const double PointsPerTerm = 1.3;
    private const int PointsFactorInNoise = 2;

    /// <summary>From one fit to the next, the Hessian is expected to change by this share of itself.</summary>
    private const double ExpectedChange = 0.3;

    /// <summary>Noise counts for at most so many such changes, or a Hessian near zero could never grow.</summary>
    private const double MostNoiseInChanges = 3;

    /// <summary>A curvature below these multiples of the slope and of the variation does not shape the frame.</summary>
    private const double NegligibleInSlopes = 1.5;
    private const double NegligibleInVariations = 1e-3;

    private readonly Archive archive;
    private readonly Workspace workspace = new();
    private readonly int[] free;
    private readonly double[] penalties;
    private readonly int capacity;
    private List<Trial> trials = [];
    private double[][] places = [];
    private double[] multipliers;

    /// <summary>Each function's Hessian in the variables themselves, which outlasts centres and frames.</summary>
    private Matrix<double>[] hessians;
    private Quadratic[] models = [];
    private double radius;

    public LocalModel(Archive archive, Trial centre)
    {
        this.archive = archive;
        Centre = centre;
        free = [.. Enumerable.Range(0, archive.Axes.Length).Where(i => archive.Axes[i].IsContinuous)];
        Frame = new(free.Length);
        penalties = new double[centre.Values!.Length - 1];
        multipliers = new double[penalties.Length];
        hessians = [.. centre.Values.Select(_ => Matrix<double>.Build.Dense(free.Length, free.Length))];
        int terms = (free.Length + 1) * (free.Length + 2) / 2;
        capacity = Math.Max(Math.Min((int)(PointsPerTerm * terms) + 2, MostPoints), (2 * free.Length) + 1);
    }

    public Trial Centre { get; set; }

    public RegionFrame Frame { get; }

    /// <summary>That of the latest fit.</summary>
    public double Radius => radius;

    public int Dimension => free.Length;

    /// <summary>Whether it has no room for a trial at one radius, since all that it keeps are nearer.</summary>
    public bool IsCrowded => places.Length >= capacity && EuclideanNorm(places[^1]) < 1;

    public Quadratic Objective => models[0];

    /// <summary>Takes in the trials that have values, and the centre's integers and choices.</summary>
    public void Add(IEnumerable<Trial> more) => trials.AddRange(more.Where(IsComparable));

    public bool IsComparable(Trial trial) =>
        trial.IsDefined
        && Enumerable.Range(0, trial.At.Length).All(i => archive.Axes[i].IsContinuous || trial.At[i] == Centre.At[i]);

    /// <summary>Fits the models for a radius, to values that have this much noise.</summary>
    public void Fit(double newRadius, double noise)
    {
        radius = newRadius;
        KeepNearest(noise > 0 ? Math.Min(PointsFactorInNoise * capacity, Math.Max(MostPoints, capacity)) : capacity);

        var basis = radius * Frame.Basis;
        Matrix<double>[] earlier = [.. hessians.Select(hessian => basis.TransposeThisAndMultiply(hessian * basis))];
        double change = ExpectedChange * earlier[0].FrobeniusNorm() / Math.Sqrt(Dimension);
        double relativeNoise = noise > 0 ? Math.Min(noise / change, MostNoiseInChanges) : 0;
        double[][] values = [.. trials.Select(trial => trial.Values!)];
        models = Quadratic.Fit(places, values, earlier, relativeNoise, workspace)
            ?? [.. Centre.Values!.Select(value => Quadratic.Constant(value, Dimension))];

        var inverse = Frame.Inverse / radius;
        hessians = [.. models.Select(model => Symmetric(inverse.TransposeThisAndMultiply(model.Hessian * inverse)))];
    }

    /// <summary>Bends the frame towards the models. They must be fitted again before the next step.</summary>
    public void AdaptFrame()
    {
        double slope = EuclideanNorm(Objective.Gradient);
        Frame.Follow(
            LagrangianHessian(),
            (NegligibleInSlopes * slope) + (NegligibleInVariations * Objective.Variation)
        );
    }

    /// <summary>The best step of at most a length, by the models.</summary>
    public double[] BestStep(double length)
    {
        var solver = new ModelStep(Objective.Gradient, LagrangianHessian());
        var solution = solver.Within(length, [.. ConstraintsAfter(new double[Dimension]), .. BoundsWithin(length)]);
        if (penalties.Length == 0)
        {
            return solution.Step;
        }

        // The second attempt allows for how the constraints bend along the first.
        var inside = ConstraintsAfter(solution.Step)
            .Zip(Margins(solution), (limit, margin) => limit with { Value = limit.Value - margin });
        solution = solver.Within(length, [.. inside, .. BoundsWithin(length)]);
        multipliers = solution.Multipliers[..penalties.Length];
        for (int j = 0; j < penalties.Length; j++)
        {
            penalties[j] = Math.Max(PenaltyMargin * multipliers[j], (penalties[j] + multipliers[j]) / 2);
        }

        return solution.Step;
    }

    /// <summary>The objective, with a penalty for each broken constraint.</summary>
    public double Merit(Trial trial) => trial.Values is { } values ? Merit(values) : double.PositiveInfinity;

    public double PredictedMerit(double[] step) => Merit([.. models.Select(model => model.At(step))]);

    /// <summary>Unit vectors for the directions in which no trial is near enough to tell the slope.</summary>
    public List<double[]> UncoveredDirections(double radii = NearRadii)
    {
        List<double[]> covered = [];
        Extend(covered, places.Where(place => EuclideanNorm(place) <= radii), LeastCover);
        int count = covered.Count;
        Extend(covered, Enumerable.Range(0, Dimension).Select(i => UnitVector(i, Dimension)), least: 0);
        return covered[count..];
    }

    public double[] PlaceOf(double[] point) => Frame.ToLocal([.. free.Select(i => point[i] - Centre.At[i])], radius);

    /// <summary>The point after a step, within the bounds.</summary>
    public double[] PointAt(double[] step)
    {
        double[] point = Copy(Centre.At);
        foreach (var (i, move) in free.Zip(Frame.ToStep(step, radius)))
        {
            var axis = archive.Axes[i];
            point[i] += move;
            if (point[i] < axis.Lower + (BoundRounding * radius))
            {
                point[i] = axis.Lower;
            }
            else if (point[i] > axis.Upper - (BoundRounding * radius))
            {
                point[i] = axis.Upper;
            }
        }

        return point;
    }

    private static Matrix<double> Symmetric(Matrix<double> matrix) => (matrix + matrix.Transpose()) / 2;

    private void KeepNearest(int count)
    {
        var nearest = trials
            .Prepend(Centre)
            .Distinct<Trial>(ReferenceEqualityComparer.Instance)
            .Select(trial => (Trial: trial, Place: PlaceOf(trial.At)))
            .OrderBy(entry => Dot(entry.Place, entry.Place))
            .Take(count)
            .ToArray();
        trials = [.. nearest.Select(entry => entry.Trial)];
        places = [.. nearest.Select(entry => entry.Place)];
    }

    /// <summary>Gram–Schmidt with pivoting: adds to an orthonormal set while a candidate has enough left.</summary>
    private void Extend(List<double[]> basis, IEnumerable<double[]> candidates, double least)
    {
        double[][] rests = [.. candidates.Select(Copy)];
        basis.ForEach(RemoveFromRests);
        while (basis.Count < Dimension && rests.MaxBy(rest => Dot(rest, rest)) is { } longest)
        {
            double length = EuclideanNorm(longest);
            if (length <= least)
            {
                return;
            }

            basis.Add(Scaled(1 / length, longest));
            RemoveFromRests(basis[^1]);
        }

        void RemoveFromRests(double[] unit) => Array.ForEach(rests, rest => AddScaled(rest, -Dot(rest, unit), unit));
    }

    private double Merit(double[] values) =>
        values[0] + penalties.Select((penalty, j) => penalty * Math.Max(-values[j + 1], 0)).Sum();

    private Matrix<double> LagrangianHessian() =>
        multipliers
            .Index()
            .Aggregate(Objective.Hessian, (sum, each) => sum - (each.Item * models[each.Index + 1].Hessian));

    private IEnumerable<HalfSpace> ConstraintsAfter(double[] step) =>
        Enumerable.Range(1, penalties.Length).Select(j => models[j].PlaneAfter(step, Centre.Values![j]));

    private double[] Margins(QuadraticSolution plain)
    {
        double length = EuclideanNorm(plain.Step);
        double[] margins =
        [
            .. penalties.Select(
                (_, j) => archive.Box.IsEquation(j) ? 0 : Margin * length * EuclideanNorm(models[j + 1].Gradient)
            ),
        ];
        double cost = Dot(margins, plain.Multipliers);
        double allowed = MostCostOfMargins * Math.Abs(Objective.At(plain.Step) - Objective.Value);
        return cost > allowed ? Scaled(allowed / cost, margins) : margins;
    }

    private List<HalfSpace> BoundsWithin(double length)
    {
        List<HalfSpace> limits = [];
        foreach (var (row, i) in free.Index())
        {
            double[] gradient = Scaled(radius, Frame.Basis.Row(row).ToArray());
            HalfSpace[] bounds =
            [
                new(Centre.At[i] - archive.Axes[i].Lower, gradient),
                new(archive.Axes[i].Upper - Centre.At[i], Scaled(-1, gradient)),
            ];
            limits.AddRange(bounds.Where(bound => bound.Value < length * EuclideanNorm(gradient)));
        }

        return limits;
    }
}
