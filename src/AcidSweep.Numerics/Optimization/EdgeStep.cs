namespace AcidSweep.Numerics;

/// <summary>
/// The shortcut of a <see cref="QuadraticProgram"/> that has only bounds. If they hold all variables but at most one,
/// both before and after Newton's step in that one, then that step meets the conditions for the minimum. This is the
/// commonest case near an optimum on an edge or in a corner of the box, and it needs no linear system.
/// </summary>
internal readonly struct EdgeStep(double[] lower, double[] upper, Sample from)
{
    /// <summary>The step that solves the program, or null if the shortcut does not apply.</summary>
    public double[]? Find(double[] hessian)
    {
        double[] gradient = from.ObjectiveGradient;
        int? free = null;
        for (int i = 0; i < gradient.Length; i++)
        {
            if (IsHeld(i, gradient[i]))
            {
                continue;
            }

            if (free is not null)
            {
                return null;
            }

            free = i;
        }

        return free is null ? new double[gradient.Length] : StepAlong(free.Value, hessian);
    }

    private double[]? StepAlong(int free, double[] hessian)
    {
        double[] gradient = from.ObjectiveGradient;
        int n = gradient.Length;
        double newtonStep = -gradient[free] / hessian[(free * n) + free];
        double length = Math.Clamp(newtonStep, lower[free] - from.At[free], upper[free] - from.At[free]);
        if (!double.IsFinite(length))
        {
            return null;
        }

        for (int i = 0; i < n; i++)
        {
            double slopeAfterStep = gradient[i] + (hessian[(i * n) + free] * length);
            if (i != free && !IsHeld(i, slopeAfterStep))
            {
                return null;
            }
        }

        var step = new double[n];
        step[free] = length;
        return step;
    }

    /// <summary>Whether a coordinate is on a bound, with a slope that does not lead away from it.</summary>
    private bool IsHeld(int i, double slope) =>
        (from.At[i] == lower[i] && slope >= 0) || (from.At[i] == upper[i] && slope <= 0);
}
