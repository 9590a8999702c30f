namespace AcidSweep.Numerics;

/// <summary>Is shown each point that a search moves to, with the constraints' multipliers there.</summary>
internal delegate void IterateObserver(Sample iterate, double[] multipliers);

/// <summary>
/// A method of search. It only proposes points: the problem evaluates them, and the caller stores them. It is shared by
/// all workers, so it keeps no state between calls.
/// </summary>
internal interface IOptimizer
{
    /// <summary>Its name under a study's "algorithm".</summary>
    string Name { get; }

    /// <summary>Minimizes from a start. Every sample that it shows or returns came from the problem.</summary>
    Solution Minimize(IProblem problem, Sample start, IterateObserver observe);
}
