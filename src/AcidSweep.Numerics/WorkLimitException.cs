namespace AcidSweep.Numerics;

/// <summary>A limit on work ended a computation. Its row is not_converged, with this message.</summary>
internal sealed class WorkLimitException(string message) : Exception(message);
