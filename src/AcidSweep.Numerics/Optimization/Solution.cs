namespace AcidSweep.Numerics;

/// <summary>How a search ended.</summary>
internal enum Verdict
{
    /// <summary>The point is a local minimum.</summary>
    Optimal,

    /// <summary>The search gave up at a point that it could not confirm.</summary>
    Stalled,

    /// <summary>The objective keeps improving towards an end that no bound closes.</summary>
    Unbounded,

    /// <summary>No point was found that meets the constraints.</summary>
    Infeasible,
}

/// <summary>Where one start led, with the constraints' multipliers there.</summary>
internal sealed record Solution(Sample Sample, double[] Multipliers, Verdict Verdict);
