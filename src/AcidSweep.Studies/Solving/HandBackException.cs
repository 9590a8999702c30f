namespace AcidSweep.Studies;

/// <summary>A search has proved too expensive to stay on one worker, as its <see cref="SearchCost"/> decides.</summary>
internal sealed class HandBackException : Exception;
