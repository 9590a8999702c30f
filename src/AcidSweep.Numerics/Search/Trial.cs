namespace AcidSweep.Numerics;

/// <summary>A point that was evaluated.</summary>
/// <param name="At">The point.</param>
/// <param name="Values">As in <see cref="Response"/>.</param>
/// <param name="Violation">0 if it is feasible, and infinite if it failed.</param>
internal sealed record Trial(double[] At, double[]? Values, double Violation)
{
    /// <summary>Values that differ by less than this share of their size are equal but for rounding.</summary>
    public const double Rounding = 1e-13;

    public double Objective => Values?[0] ?? double.PositiveInfinity;

    public bool IsDefined => Values is not null;

    public bool IsFeasible => Violation == 0;

    /// <summary>
    /// Lower is better. Feasible points come first, as in K. Deb, "An efficient constraint handling method for genetic
    /// algorithms" (2000).
    /// </summary>
    public (double Violation, double Objective) Rank => (Violation, Objective);

    public bool Beats(Trial? other) => other is null ? IsDefined : Rank.CompareTo(other.Rank) < 0;
}
