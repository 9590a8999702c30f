namespace AcidSweep.Numerics;

/// <summary>
/// A method of search. It only proposes points: the problem evaluates them, and the caller stores them. It is shared by
/// all workers, so it keeps no state between calls.
/// </summary>
internal interface ISearchMethod
{
    /// <summary>Its name under a study's "algorithm".</summary>
    string Name { get; }
}
