namespace AcidSweep.Numerics;

/// <summary>Is shown each point that a search moves to, with the constraints' multipliers there.</summary>
internal delegate void IterateObserver(Sample iterate, double[] multipliers);

/// <summary>A method of search that follows gradients.</summary>
internal interface IOptimizer : ISearchMethod
{
    /// <summary>Minimizes from a start. Every sample that it shows or returns came from the problem.</summary>
    Solution Minimize(IProblem problem, Sample start, IterateObserver observe);
}
