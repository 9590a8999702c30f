namespace AcidSweep.Counting;

/// <summary>
/// Makes a solver go past the size that its value needs. Two solutions of different sizes show the error of their
/// derivatives, which no solver estimates by itself. The default changes nothing.
/// </summary>
/// <param name="Steps">How many sizes further to go, as far as there are any.</param>
/// <param name="SparesLargest">Whether to stay below the largest size, so that the next solution differs.</param>
internal readonly record struct Oversize(int Steps, bool SparesLargest);
