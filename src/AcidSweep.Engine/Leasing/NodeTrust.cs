namespace AcidSweep.Engine;

/// <summary>What should be done about a node's failures.</summary>
internal enum TrustVerdict
{
    /// <summary>Nothing yet.</summary>
    Wait,

    /// <summary>They are the points' own, and are stored.</summary>
    BlamePoints,

    /// <summary>The node gets a point that is known to work.</summary>
    SendControl,

    /// <summary>No point is known to work, so another node tries the failed ones.</summary>
    AskOthers,
}

/// <summary>A point that has worked, and the time that it took.</summary>
internal readonly record struct ControlPoint(long Index, TimeSpan Took);

/// <summary>
/// A node's latest failures, which are held back until it is clear whose fault they are. A success on the node clears
/// it. If none comes, it gets a control: a point that has worked before.
/// </summary>
internal sealed class NodeTrust(NodeAccount node)
{
    /// <summary>So many failures in a row cast doubt even on a node that has worked.</summary>
    private const int Streak = 3;

    /// <summary>One failed control may be a flaky program.</summary>
    private const int ControlsToExclude = 2;

    /// <summary>A node must have failed for so many times a control's duration, so that controls cost little.</summary>
    private const int PatienceInControls = 4;

    /// <summary>This bounds the memory of what is held. The node gets no more work until it is judged.</summary>
    private const int MaxHeldPoints = 100_000;

    /// <summary>A run of failures that ends within this time is not worth a control at all.</summary>
    private static readonly TimeSpan LeastPatience = TimeSpan.FromSeconds(1);

    /// <summary>
    /// While nothing has worked anywhere, failures are held for so long. A second node may still come, since those of
    /// one job start together, and a point that is going to work shows by running longer.
    /// </summary>
    private static readonly TimeSpan WaitForOthers = TimeSpan.FromSeconds(10);

    private readonly List<RowBatch> held = [];
    private long heldPoints;
    private TimeSpan heldSince;
    private long failedPoints;
    private TimeSpan longestFailure;
    private int failedControls;
    private bool hasSucceeded;

    /// <summary>Whether its failed points were given to others, and it has yet to be cleared.</summary>
    private bool isInDoubt;

    public NodeAccount Node => node;

    /// <summary>The control that it is solving.</summary>
    public OpenLease? Control { get; set; }

    public bool MayWork => !isInDoubt && heldPoints < MaxHeldPoints;

    public bool IsBroken => failedControls >= ControlsToExclude;

    public void Hold(RowBatch failures, TimeSpan took, TimeSpan now)
    {
        heldSince = held.Count == 0 ? now : heldSince;
        held.Add(failures);
        heldPoints += failures.Range.Length;
        failedPoints += failures.Range.Length;
        longestFailure = took > longestFailure ? took : longestFailure;
    }

    public void NoteSuccess() => hasSucceeded = true;

    public void NoteFailedControl() => failedControls++;

    /// <summary>Hands over what is held, and makes a fresh start unless the node stays in doubt.</summary>
    public RowBatch[] Release(bool staysInDoubt = false)
    {
        RowBatch[] released = [.. held];
        held.Clear();
        heldPoints = 0;
        failedControls = 0;
        isInDoubt = staysInDoubt;
        return released;
    }

    /// <summary>Decides the next step.</summary>
    /// <param name="control">The quickest point that has worked, if any has.</param>
    /// <param name="all">All nodes that are there, this one too.</param>
    /// <param name="isWorkWaiting">Whether there are other points to try.</param>
    /// <param name="now">The time.</param>
    public TrustVerdict Judge(ControlPoint? control, IEnumerable<NodeTrust> all, bool isWorkWaiting, TimeSpan now)
    {
        if ((held.Count == 0 && !isInDoubt) || Control is not null)
        {
            return TrustVerdict.Wait;
        }

        return control is { } known
            ? JudgeByControl(known, isWorkWaiting, now)
            : JudgeByOthers([.. all.Where(other => other != this)], isWorkWaiting, now);
    }

    private TrustVerdict JudgeByControl(ControlPoint control, bool isWorkWaiting, TimeSpan now)
    {
        bool isStreak = heldPoints >= Streak;
        bool hasNothingElse = !isWorkWaiting && node.Leases.Count == 0;
        if (hasNothingElse && hasSucceeded && !isStreak)
        {
            return TrustVerdict.BlamePoints;
        }

        bool hasLasted = now - heldSince > LeastPatience + (PatienceInControls * control.Took);
        bool isDue = !MayWork || hasNothingElse || (isStreak && (hasLasted || !isWorkWaiting));
        return isDue && node.HasRoom ? TrustVerdict.SendControl : TrustVerdict.Wait;
    }

    private TrustVerdict JudgeByOthers(NodeTrust[] others, bool isWorkWaiting, TimeSpan now)
    {
        NodeTrust[] hopeful = [.. others.Where(other => other.IsHopeful(now))];
        if (hopeful.Length > 0)
        {
            bool oneIsIdle = !isWorkWaiting && hopeful.Any(other => other.Node.HasIdleThread);
            return oneIsIdle && held.Count > 0 ? TrustVerdict.AskOthers : TrustVerdict.Wait;
        }

        bool allHaveTried = others.Length > 0 && !isWorkWaiting && others.All(other => other.Node.Leases.Count == 0);
        var waitingSince = others.Length == 0 ? node.Joined : heldSince;
        return allHaveTried || now - waitingSince > WaitForOthers ? TrustVerdict.BlamePoints : TrustVerdict.Wait;
    }

    /// <summary>Whether a point may yet work here: it has hardly failed, or one has outlasted all its failures.</summary>
    private bool IsHopeful(TimeSpan now)
    {
        var clearlyLonger = LeastPatience + (2 * longestFailure);
        return (failedPoints < Streak && !isInDoubt)
            || node.Leases.Values.Any(lease => now - lease.Started > clearlyLonger);
    }
}
