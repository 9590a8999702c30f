using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>A point that a <see cref="ModelSearch"/> proposes.</summary>
/// <param name="Point">The point.</param>
/// <param name="Length">Its distance from the centre, in radii.</param>
/// <param name="Predicted">The merit that the models expect there.</param>
/// <param name="IsDescent">Whether it is meant to gain, and not just to improve the models.</param>
internal sealed record PlannedStep(double[] Point, double Length, double Predicted, bool IsDescent);

/// <summary>Gathers up to so many new points for one round of a <see cref="ModelSearch"/>.</summary>
internal sealed class ModelRound(LocalModel model, Archive archive, int size)
{
    /// <summary>A step that a bound cuts below this share of its length covers its direction badly.</summary>
    private const double LeastShareInside = 0.5;

    /// <summary>The further steps of a full round, over the best step within the radius.</summary>
    private const double LongerFactor = 2.5;
    private const double ShorterFactor = 0.4;

    /// <summary>A step below this share of the radius is the models' own minimum, and no longer one differs.</summary>
    private const double HeldByRadius = 0.7;

    private readonly List<PlannedStep> steps = [];

    public IReadOnlyList<PlannedStep> Steps => steps;

    public bool TryAdd(double[] step, bool isDescent)
    {
        double[] point = model.PointAt(step);
        bool isKnown = archive.Contains(point) || steps.Exists(other => SamePoint.Comparer.Equals(other.Point, point));
        if (isKnown || !double.IsFinite(InfinityNorm(point)))
        {
            return false;
        }

        double[] taken = model.PlaceOf(point);
        steps.Add(new(point, EuclideanNorm(taken), model.PredictedMerit(taken), isDescent));
        return true;
    }

    /// <summary>Adds a point in each direction, on the side that looks better, or else on the other.</summary>
    /// <param name="directions">Unit vectors.</param>
    /// <param name="most">How many points the round may have afterwards.</param>
    public void Cover(List<double[]> directions, int most)
    {
        foreach (double[] direction in directions.TakeWhile(_ => steps.Count < Math.Min(most, size)))
        {
            double[][] sides = [direction, Scaled(-1, direction)];
            sides = [.. sides.OrderBy(IsCutShort).ThenBy(model.PredictedMerit)];
            if (!TryAdd(sides[0], isDescent: false))
            {
                TryAdd(sides[1], isDescent: false);
            }
        }

        bool IsCutShort(double[] side) => Dot(model.PlaceOf(model.PointAt(side)), side) < LeastShareInside;
    }

    /// <summary>Gives the places that are left to a longer and a shorter step, and to points around a step.</summary>
    public void Fill(double[] step, double spread, RandomStream random)
    {
        double length = EuclideanNorm(step);
        if (length > HeldByRadius && HasSparePlace())
        {
            TryAdd(model.BestStep(LongerFactor * length), isDescent: true);
        }

        if (length > 0 && HasSparePlace())
        {
            TryAdd(model.BestStep(ShorterFactor * length), isDescent: true);
        }

        for (int left = size - steps.Count; left > 0; left--)
        {
            double[] beside = Copy(step);
            AddScaled(beside, spread, random.Direction(step.Length));
            TryAdd(beside, isDescent: false);
        }

        // Steps along one line teach the models little, so the last place is kept for a point off it.
        bool HasSparePlace() => steps.Count + 1 < size;
    }
}
