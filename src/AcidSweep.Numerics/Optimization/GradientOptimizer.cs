namespace AcidSweep.Numerics;

/// <summary>
/// The optimizer for smooth problems: a <see cref="LocalSearch"/>. Newton's method and the quasi-Newton method go
/// astray on different problems. So where the first was used and found no optimum, the second gets its turn.
/// </summary>
internal sealed class GradientOptimizer : IOptimizer
{
    /// <summary>
    /// A Hessian costs a pass through the model for each pair of variables. Beyond this, BFGS is faster.
    /// </summary>
    private const int MostVariablesForNewton = 32;

    public const string MethodName = "gradient";

    public string Name => MethodName;

    public Solution Minimize(IProblem problem, Sample start, IterateObserver observe)
    {
        bool suitsNewton = start.ConstraintCount == 0 && start.At.Length <= MostVariablesForNewton;
        if (!suitsNewton || !problem.IsClosedForm)
        {
            return new LocalSearch(problem, start, observe).Run();
        }

        var first = new LocalSearch(problem, start, observe) { UsesNewton = true }.Run();
        if (first.Verdict == Verdict.Optimal)
        {
            return first;
        }

        // The second path is shown only if it wins, so that the last point shown is always the result.
        List<Sample> path = [];
        var second = new LocalSearch(problem, start, (iterate, _) => path.Add(iterate)).Run();
        if (second.Sample.Objective > first.Sample.Objective + second.Tolerance)
        {
            return first;
        }

        path.ForEach(iterate => observe(iterate, []));
        return second;
    }
}
