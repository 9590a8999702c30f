namespace AcidSweep.Numerics;

/// <summary>
/// The local search for smooth problems: a <see cref="Descent"/>. A start that breaks the constraints is first repaired
/// by a descent on their violation, which tells a problem without feasible points from a search that stalled.
/// </summary>
internal sealed class GradientOptimizer : IOptimizer
{
    public string Name => "gradient";

    public Solution Minimize(IProblem problem, Sample start, IterateObserver observe)
    {
        if (!FeasibilityProblem.NeedsRepair(start))
        {
            return new Descent(problem, start, observe).Run();
        }

        var leastViolation = MinimizeViolation(problem, start);
        var noMultipliers = new double[start.ConstraintCount];
        observe(start, noMultipliers);

        // The first descent has been at this point, so the problem is defined there.
        var repaired = problem.Evaluate(leastViolation.At)!;
        if (leastViolation.Objective > 0)
        {
            observe(repaired, noMultipliers);
            return new Solution(repaired, noMultipliers, Verdict.Infeasible);
        }

        return new Descent(problem, repaired, observe).Run();
    }

    /// <summary>Its iterates are samples of another problem, so the observer is not shown them.</summary>
    private static Sample MinimizeViolation(IProblem problem, Sample start)
    {
        var feasibility = new FeasibilityProblem(problem, start);
        var descent = new Descent(feasibility, feasibility.Convert(start), static (_, _) => { }) { StopsAtZero = true };
        return descent.Run().Sample;
    }
}
