namespace AcidSweep.Numerics;

/// <summary>
/// Chooses the scales of a <see cref="ScaledProblem"/>. A coordinate's scale is its own size. Near zero that says
/// nothing, and the scale comes from how the functions respond to it. Bounds can only narrow a scale, so one that is
/// far away does not matter.
/// </summary>
internal static class CoordinateScales
{
    /// <summary>A coordinate below this share of its former scale may be on its way to zero.</summary>
    private const double NearZeroShare = 1e-3;

    /// <summary>Within a scale, a function leaves its tangent by at most this share of the tangent's rise.</summary>
    private const double LargestBend = 0.5;

    /// <summary>A function that has levelled off does not show how much too long a trial was.</summary>
    private const double LeastShrinkage = 4;
    private const double GreatestShrinkage = 1e4;

    /// <summary>Enough to shrink a first guess by 24 decades or more.</summary>
    private const int MaxTrials = 40;

    /// <summary>The scales at a start. It takes a few evaluations for each coordinate that is zero.</summary>
    public static double[] AtStart(IProblem problem, Sample start)
    {
        var scales = new double[start.At.Length];
        for (int i = 0; i < scales.Length; i++)
        {
            bool needsProbing = start.At[i] == 0 && !problem.IsLogarithmic(i) && Width(problem, i) > 0;
            scales[i] = Limit(problem, i, needsProbing ? ProbeFromZero(problem, start, i) : Math.Abs(start.At[i]));
        }

        return scales;
    }

    /// <summary>The scales at a later point, from which a step is expected unless it is null.</summary>
    public static double[] Refit(IProblem problem, Sample point, double[] former, double[]? step)
    {
        var scales = new double[former.Length];
        for (int i = 0; i < scales.Length; i++)
        {
            double scale = Math.Max(Math.Abs(point.At[i]), Math.Abs(step?[i] ?? 0));

            // No scale stays below the step that it takes to see a slope. A step that saw none may be of any length.
            double differenceStep = point.DifferenceSteps?[i] ?? 0;
            double visible = point.ObjectiveGradient[i] != 0 ? differenceStep : Math.Min(differenceStep, former[i]);
            scale = scale > 0 ? Math.Max(scale, visible) : 0;
            if (scale < NearZeroShare * former[i] && !problem.IsLogarithmic(i))
            {
                double reach = ReachInConstraints(point, i);
                scale = double.IsFinite(reach) ? Math.Clamp(reach, scale, former[i]) : scale;
            }

            scales[i] = Limit(problem, i, double.IsNormal(scale) ? scale : former[i]);
        }

        return scales;
    }

    private static double Width(IProblem problem, int i) => problem.Upper[i] - problem.Lower[i];

    private static double Limit(IProblem problem, int i, double scale)
    {
        double limited = Math.Min(scale, Width(problem, i));
        return problem.IsLogarithmic(i) || !double.IsNormal(limited) ? 1 : limited;
    }

    /// <summary>The move of a coordinate that changes a function by as much as its terms are large.</summary>
    private static double Reach(Sample point, int function, int i)
    {
        double[] gradient = point.Gradients[function];
        double size = Math.Abs(point.Values[function]);
        for (int k = 0; k < gradient.Length; k++)
        {
            size += Math.Abs(gradient[k] * point.At[k]);
        }

        return size > 0 ? size / Math.Abs(gradient[i]) : double.PositiveInfinity;
    }

    private static double ReachInConstraints(Sample point, int i)
    {
        double shortest = double.PositiveInfinity;
        for (int function = 1; function < point.Values.Length; function++)
        {
            shortest = Math.Min(shortest, Reach(point, function, i));
        }

        return shortest;
    }

    /// <summary>The reach of the function that responds most, shortened until that is roughly linear over it.</summary>
    private static double ProbeFromZero(IProblem problem, Sample start, int i)
    {
        var responding = Enumerable.Range(0, start.Values.Length).Where(function => start.Gradients[function][i] != 0);
        if (!responding.Any())
        {
            return 1;
        }

        int function = responding.MinBy(candidate => Reach(start, candidate, i));
        double slope = start.Gradients[function][i];
        double sign = DownhillUnlessBounded(problem, i, slope);
        double room = Math.Abs(sign > 0 ? problem.Upper[i] : problem.Lower[i]);
        double scale = Math.Min(Reach(start, function, i), room);
        scale = double.IsFinite(scale) ? scale : 1;
        for (int trial = 0; trial < MaxTrials; trial++)
        {
            double[] at = [.. start.At];
            at[i] = sign * scale;
            double bend = problem.Evaluate(at) is { } probe ? Bend(start, probe, function, i) : double.PositiveInfinity;
            if (bend <= LargestBend)
            {
                break;
            }

            // The cube root is right for a quartic. For a parabola it is cautious, and takes a few trials.
            scale /= Math.Clamp(Math.Cbrt(bend), LeastShrinkage, GreatestShrinkage);
        }

        return scale;
    }

    /// <summary>
    /// The worst distance from a tangent at a probe. That of the chosen function counts relative to its tangent's rise.
    /// Each other constraint counts too, relative to its rise plus its value, so that a large step cannot wreck it.
    /// </summary>
    private static double Bend(Sample start, Sample probe, int function, int i)
    {
        double worst = 0;
        for (int j = 0; j < start.Values.Length; j++)
        {
            double rise = start.Gradients[j][i] * probe.At[i];
            double size = Math.Abs(rise) + (j == function ? 0 : Math.Abs(start.Values[j]));
            if ((j == function || j > 0) && size > 0)
            {
                worst = Math.Max(worst, Math.Abs(probe.Values[j] - start.Values[j] - rise) / size);
            }
        }

        return worst;
    }

    private static double DownhillUnlessBounded(IProblem problem, int i, double slope)
    {
        bool goesUp = problem.Lower[i] == 0 || (slope < 0 && problem.Upper[i] > 0);
        return goesUp ? 1 : -1;
    }
}
