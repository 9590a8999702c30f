namespace AcidSweep.Engine;

/// <summary>When one end of a session takes the other for dead. Both ends go by the same rules.</summary>
/// <param name="FailureTimeout">The silence after which a node is suspected.</param>
internal sealed record Liveness(TimeSpan FailureTimeout)
{
    /// <summary>The shortest timeout spans two beats, so that one late beat is not a death.</summary>
    private const double MinTimeoutSeconds = 1;

    /// <summary>A longer timeout is taken for a mistake, such as milliseconds given for seconds.</summary>
    private const double MaxTimeoutSeconds = 3600;

    /// <summary>How many timeouts of silence are enough when the cluster has not found the node unreachable.</summary>
    private const double TimeoutsWithoutVerdict = 2.5;

    /// <summary>How often each end sends a beat, and checks on the other.</summary>
    public static TimeSpan BeatInterval { get; } = TimeSpan.FromMilliseconds(500);

    /// <summary>About how long a worker takes to notice that its coordinator has died, and to join the next.</summary>
    public TimeSpan TimeToReturn => TimeoutsWithoutVerdict * FailureTimeout;

    /// <exception cref="InputException">The timeout is out of range.</exception>
    public static Liveness From(NodeSettings settings)
    {
        if (settings.FailureTimeout is not (>= MinTimeoutSeconds and <= MaxTimeoutSeconds))
        {
            throw new InputException($"FailureTimeout must be from {MinTimeoutSeconds} to {MaxTimeoutSeconds} seconds");
        }

        return new(TimeSpan.FromSeconds(settings.FailureTimeout));
    }

    /// <summary>
    /// Whether a peer is lost. That usually takes both its silence and the cluster's verdict. The longer limit is for a
    /// peer that the cluster has not told this node about.
    /// </summary>
    public bool IsLost(TimeSpan silence, bool unreachable) =>
        silence > (unreachable ? FailureTimeout : TimeoutsWithoutVerdict * FailureTimeout);

    /// <summary>Whether a gap between two checks means that this process itself was not running.</summary>
    public bool IsOwnPause(TimeSpan sinceLastCheck) => sinceLastCheck > FailureTimeout / 2;
}
