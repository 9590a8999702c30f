namespace AcidSweep.Engine;

/// <summary>What one node's record says of it, with its latest failures, which are not stored yet.</summary>
internal sealed class NodeTrust(NodeAccount node)
{
    /// <summary>So many failures in a row cast doubt even on a node that has worked.</summary>
    private const int Streak = 3;

    /// <summary>This bounds the memory of what is held. The node gets no more work until it is judged.</summary>
    private const int MaxHeldPoints = 100_000;

    private readonly Queue<(WorkItem Item, RowBatch Rows)> held = new();
    private long heldPoints;
    private long failedPoints;
    private TimeSpan timeOfFailures;

    public NodeAccount Node => node;

    public bool HasSucceeded { get; set; }

    /// <summary>The control that it is solving.</summary>
    public OpenLease? Control { get; set; }

    public int FailedControls { get; set; }

    /// <summary>After a failed control: when the next may go out.</summary>
    public TimeSpan NextControl { get; set; }

    /// <summary>The time that its latest failure took.</summary>
    public TimeSpan LastFailureTook { get; private set; }

    /// <summary>When the first of the held failures came.</summary>
    public TimeSpan HeldSince { get; private set; }

    public bool HoldsFailures => held.Count > 0;

    public bool HasStreak => heldPoints >= Streak;

    /// <summary>Whether a control would not be worth its time.</summary>
    public bool IsLikelySound => HasSucceeded && !HasStreak;

    public bool IsFull => heldPoints >= MaxHeldPoints;

    /// <summary>Whether it has hardly failed so far.</summary>
    public bool IsHopeful => failedPoints < Streak;

    public void Hold(WorkItem item, RowBatch failures, TimeSpan now)
    {
        HeldSince = HoldsFailures ? HeldSince : now;
        held.Enqueue((item, failures));
        heldPoints += failures.Range.Length;
    }

    public void NoteFailure(long points, TimeSpan took)
    {
        failedPoints += points;
        timeOfFailures += took;
        LastFailureTook = took;
    }

    public (WorkItem Item, RowBatch Rows) TakeOldest()
    {
        heldPoints -= held.Peek().Item.Range.Length;
        return held.Dequeue();
    }

    /// <summary>The seconds that it has computed for each failure. A broken node usually fails at once.</summary>
    public double Endurance(TimeSpan now)
    {
        double running = node.Leases.Values.Sum(lease => (now - (lease.Started ?? now)).TotalSeconds);
        return (timeOfFailures.TotalSeconds + running) / Math.Max(failedPoints, 1);
    }
}
