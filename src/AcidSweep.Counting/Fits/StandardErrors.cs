using AcidSweep.Studies;

namespace AcidSweep.Counting;

/// <summary>
/// The standard errors of maximum-likelihood estimates: the roots of the diagonal of the inverse of the observed
/// information, which is minus the exact Hessian of the log-likelihood. A variable on a bound or in a binding
/// inequality has none, and the others' are then for that limit held.
/// </summary>
internal sealed class StandardErrors
{
    /// <summary>A variable is not determined if doubling it changes the log-likelihood by fewer nats.</summary>
    private const double LeastEffect = 1e-6;

    /// <summary>A variable or a constraint is at its limit if it is within this share of its terms.</summary>
    private const double BindingShare = 1e-6;

    /// <summary>A variable is as good as on its bound if the rest of the way there gains fewer nats.</summary>
    private const double NatsToBound = 1e-3;

    /// <summary>A variable whose slope is only rounding must also have come so much of its way to the bound.</summary>
    private const double ShareOfWayToBound = 0.99;

    /// <summary>A point from which Newton's step would gain more nats is not near enough to a maximum.</summary>
    private const double MostNatsToGain = 0.05;

    private readonly Goal goal;

    /// <summary>
    /// The positions of the continuous variables in the goal. All other positions here are among those.
    /// </summary>
    private readonly int[] continuous;

    /// <summary>Finds those at the current values of a search that has ended well.</summary>
    public StandardErrors(SearchSite site)
    {
        goal = site.Goal;
        Values = Array.ConvertAll(goal.Variables, _ => double.NaN);
        continuous = [.. Enumerable.Range(0, Values.Length).Where(i => IsContinuous(goal.Variables[i]))];
        if (!goal.IsDifferentiable)
        {
            Cautions.Add("this method has no derivatives, and so gives no standard errors");
        }
        else if (continuous.Length > 0)
        {
            Compute(GoalCurvature.At(site, continuous), site.Coordinates);
        }
    }

    /// <summary>For each variable of the goal, its standard error or NaN.</summary>
    public double[] Values { get; }

    /// <summary>Why some are missing.</summary>
    public List<string> Cautions { get; } = [];

    private static bool IsContinuous(BoundVariable variable) =>
        variable is { Choices: null, IsInteger: false, Domain.Whole: false };

    /// <summary>A search in a logarithm never reaches 0, but its slope still points there.</summary>
    private static bool IsOnBound(GoalCurvature at, int i, Coordinate range)
    {
        double value = at.Values[i];
        if (Math.Min(value - range.Min, range.Max - value) <= BindingShare * Math.Abs(value))
        {
            return true;
        }

        double slope = at.Gradients[0][i];
        double bound = slope > 0 ? range.Min : range.Max;
        double wayDownhill = bound - value;
        double wholeWay = bound - range.ToValue(range.Origin);
        double gain = Math.Abs(slope * wayDownhill);
        bool isDrawn = gain > LeastEffect || Math.Abs(wayDownhill) < (1 - ShareOfWayToBound) * Math.Abs(wholeWay);
        bool fallsAllTheWay = Math.Abs(at.Second(0, i, i) * wayDownhill) < Math.Abs(slope);
        return isDrawn && fallsAllTheWay && gain < NatsToBound;
    }

    private static bool HasEffect(GoalCurvature at, int i)
    {
        double squaredSize = at.Values[i] == 0 ? 1 : at.Values[i] * at.Values[i];
        bool isInConstraint = at.Gradients.Skip(1).Any(gradient => gradient[i] != 0);
        return isInConstraint || Math.Abs(at.Second(0, i, i)) * squaredSize > LeastEffect;
    }

    private void Compute(GoalCurvature at, Coordinate[] ranges)
    {
        int[] all = [.. Enumerable.Range(0, continuous.Length)];
        int[] onBounds = Array.FindAll(all, i => IsOnBound(at, i, ranges[continuous[i]]));
        Caution(onBounds, "on a bound, with no standard error");

        // An equation's two sides count once.
        var constraints = Enumerable.Range(1, goal.Owners.Length);
        int[] binding = [.. constraints.Where(function => Binds(at, function)).DistinctBy(ConstraintOf)];
        int[] inequalities = Array.FindAll(binding, function => ConstraintOf(function).Relation != Relation.Equal);
        int[] free = [.. all.Except(onBounds).Where(i => HasEffect(at, i))];
        int[] limited = Array.FindAll(free, i => inequalities.Any(function => at.Gradients[function][i] != 0));
        Caution(limited, "on the bound that a constraint sets, with no standard error");

        var inverse = new ConstrainedInverse(at.Among(free), binding);
        if (inverse.NewtonGain > MostNatsToGain)
        {
            Cautions.Add("the search ended short of the maximum, so there are no standard errors");
            return;
        }

        foreach (var (i, variance) in free.Zip(inverse.Diagonal))
        {
            Values[continuous[i]] = limited.Contains(i) ? double.NaN : Math.Sqrt(variance);
        }

        var undetermined = all.Except(onBounds).Except(limited).Where(i => double.IsNaN(Values[continuous[i]]));
        Caution([.. undetermined], "not determined by the data");
    }

    /// <summary>The goal's first function is its objective.</summary>
    private Constraint ConstraintOf(int function) => goal.Owners[function - 1];

    private bool Binds(GoalCurvature at, int function)
    {
        double terms = at.Values.Zip(at.Gradients[function], (value, slope) => Math.Abs(value * slope)).Sum();
        return ConstraintOf(function).Relation == Relation.Equal || at.Functions[function] <= BindingShare * terms;
    }

    private void Caution(int[] variables, string state)
    {
        if (variables.Length > 0)
        {
            var names = variables.Select(i => goal.Variables[continuous[i]].Name);
            Cautions.Add($"{string.Join(" and ", names)} {Plural.IsOrAre(variables.Length)} {state}");
        }
    }
}
