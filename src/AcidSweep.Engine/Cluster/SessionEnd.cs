namespace AcidSweep.Engine;

/// <summary>How a worker's session with a coordinator ended.</summary>
internal enum SessionOutcome
{
    /// <summary>The run is complete.</summary>
    Finished,

    /// <summary>The coordinator was there, and is gone, or one side has ended the session.</summary>
    Lost,

    /// <summary>Something listens at the address, but did not let this node in.</summary>
    NeverJoined,

    /// <summary>This worker cannot take part, and trying again would not help.</summary>
    Refused,
}

/// <summary>How a worker's session ended, and why in the user's words.</summary>
internal sealed record SessionEnd(SessionOutcome Outcome, string Reason);
