namespace AcidSweep.Numerics;

/// <summary>The local search for smooth problems.</summary>
internal sealed class GradientOptimizer : IOptimizer
{
    public string Name => "gradient";

    public Solution Minimize(IProblem problem, Sample start, IterateObserver observe) =>
        Descent.Minimize(problem, start, observe);
}
