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

    /// <summary>The objective is level all around, but only because its changes are too small to show.</summary>
    Plateau,

    /// <summary>The point is on a kink, along which the objective may still fall.</summary>
    Kink,

    /// <summary>The point is in a valley whose floor cannot be followed with so few digits.</summary>
    TooFewDigits,

    /// <summary>No point was found that meets the constraints.</summary>
    Infeasible,
}

/// <summary>Where one start led, with the constraints' multipliers there.</summary>
internal sealed record Solution(Sample Sample, double[] Multipliers, Verdict Verdict)
{
    /// <summary>By how much an optimum's objective may miss the true one.</summary>
    public double Tolerance { get; init; } = Sample.Tolerance;
}
