namespace AcidSweep.Numerics;

/// <summary>What a search tells an <see cref="OptimalityCheck"/>. None of it excuses a gain or a violation.</summary>
/// <param name="IsPatient">Whether to go on for a better position even if the gain is lost in the noise.</param>
/// <param name="IsStuck">Whether descending has failed here, so that another way on is needed.</param>
/// <param name="IsCrawling">Whether descending is too slow, so that a short cut would be welcome.</param>
/// <param name="HasDrifted">Whether a coordinate has come a long way, with as much room ahead.</param>
internal readonly record struct SearchHistory(
    bool IsPatient,
    bool IsStuck,
    bool IsCrawling,
    Func<int, bool> HasDrifted
);

/// <summary>What an <see cref="OptimalityCheck"/> found.</summary>
/// <param name="Verdict">How the search ends, or null if it should go on.</param>
/// <param name="BetterPoint">A better point to go on from, if one was found.</param>
/// <param name="Step">The move that was made or is to be expected, as a hint of the scales.</param>
/// <param name="Hessian">A positive definite matrix to go on with.</param>
/// <param name="OnlyPlaces">Whether the value has converged, and only the position is left to improve.</param>
internal readonly record struct Judgement(
    Verdict? Verdict = null,
    Sample? BetterPoint = null,
    double[]? Step = null,
    double[]? Hessian = null,
    bool OnlyPlaces = false
);
