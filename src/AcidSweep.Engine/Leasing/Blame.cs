namespace AcidSweep.Engine;

/// <summary>
/// Decides whether a failure is the point's fault or the node's. A failed row is held back until its node has a
/// success. If none comes, the node gets a control: a point that has worked before. While no point has worked anywhere,
/// a failure needs a second opinion instead: another node must fail on the same point.
/// </summary>
/// <param name="ledger">The books.</param>
/// <param name="accept">Takes over rows that are believed.</param>
internal sealed class Blame(LeaseLedger ledger, Action<NodeAccount, RowBatch> accept)
{
    /// <summary>One failed control may be a flaky program.</summary>
    private const int ControlsToExclude = 2;

    /// <summary>A node must have failed for so many times a control's duration, so that controls cost little.</summary>
    private const int PatienceInControls = 4;

    /// <summary>Machines differ in speed by about this factor, so one must last longer still to look sounder.</summary>
    private const double SounderFactor = 2;

    /// <summary>A run of failures that ends within this time is not worth a control at all.</summary>
    private static readonly TimeSpan LeastPatience = TimeSpan.FromSeconds(1);

    /// <summary>
    /// A lone node on which nothing works waits so long for a second, as those of one job start together.
    /// </summary>
    private static readonly TimeSpan WaitForOthers = TimeSpan.FromSeconds(10);

    private readonly Dictionary<NodeAccount, NodeTrust> trusts = [];

    /// <summary>The quickest point that has worked.</summary>
    private ControlPoint? control;

    private TimeSpan lastCameOrWent;

    public void Add(NodeAccount node, TimeSpan now)
    {
        trusts[node] = new(node);
        lastCameOrWent = now;
    }

    /// <summary>Forgets a node, and returns the points that had failed on it. They wait again.</summary>
    public IndexSet Remove(NodeAccount node, TimeSpan now)
    {
        lastCameOrWent = now;
        var failed = new IndexSet();
        trusts.Remove(node, out var trust);
        while (trust!.HoldsFailures)
        {
            using var batch = trust.TakeOldest();
            failed.Add(batch.Range);
            ledger.Requeue(new(batch.Range));
        }

        return failed;
    }

    public bool MayWork(NodeAccount node) => !trusts[node].IsFull;

    /// <summary>Takes over the rows of a lease that was just closed.</summary>
    /// <returns>Why its node must be excluded, if it must.</returns>
    public string? Weigh(OpenLease lease, Solved solved, BatchOutcome outcome, TimeSpan now)
    {
        var trust = trusts[lease.Node];
        if (lease.Purpose == LeasePurpose.Control)
        {
            solved.Batch.Dispose();
            return lease == trust.Control ? WeighControl(trust, outcome) : null;
        }

        if (outcome.LastSuccess is { } success)
        {
            var point = new ControlPoint(success, solved.Took / solved.Batch.Range.Length);
            control = control?.Took <= point.Took ? control : point;
            Clear(trust);
        }

        if (outcome.FirstFailure is { } failure)
        {
            trust.NoteFailure(solved.Batch.Range.End - failure, solved.Took);
        }

        if (outcome.FirstFailure is null || (lease.Purpose == LeasePurpose.SecondOpinion && IsFinalWord(trust, now)))
        {
            accept(lease.Node, solved.Batch);
        }
        else
        {
            HoldFrom(outcome.FirstFailure.Value, trust, solved.Batch, now);
        }

        return null;
    }

    public void NoteReturned(OpenLease lease)
    {
        var trust = trusts[lease.Node];
        trust.Control = trust.Control == lease ? null : trust.Control;
    }

    /// <summary>Settles a node's failures if it is time to.</summary>
    /// <returns>A lease for the node that will help to judge it or another, if one is due.</returns>
    public OpenLease? Review(NodeAccount node, TimeSpan now)
    {
        var trust = trusts[node];
        if (control is { } known)
        {
            return trust is { HoldsFailures: true, Control: null } ? ReviewByControl(trust, known, now) : null;
        }

        if (trusts.Count == 1 && now - lastCameOrWent > WaitForOthers)
        {
            BlamePoints(trust);
        }

        return node.HasIdleThread ? SecondOpinionFrom(trust, now) : null;
    }

    private OpenLease? ReviewByControl(NodeTrust trust, ControlPoint known, TimeSpan now)
    {
        bool isWorkWaiting = ledger.HasWaitingWork;
        bool hasNothingElse = !isWorkWaiting && trust.Node.Leases.Count == 0;
        if (hasNothingElse && trust is { HasSucceeded: true, HasStreak: false })
        {
            BlamePoints(trust);
            return null;
        }

        bool hasLasted = now - trust.HeldSince > LeastPatience + (PatienceInControls * known.Took);
        bool isDue = trust.IsFull || hasNothingElse || (trust.HasStreak && (hasLasted || !isWorkWaiting));
        if (isDue && trust.Node.HasRoom)
        {
            trust.Control = ledger.IssueCheck(trust.Node, IndexRange.Of(known.Index), LeasePurpose.Control, now);
        }

        return trust.Control;
    }

    /// <summary>
    /// A hopeful node does new work first, since one success settles more. Any other is asked only if no node looks
    /// sounder, or two broken ones would confirm each other.
    /// </summary>
    private OpenLease? SecondOpinionFrom(NodeTrust judge, TimeSpan now)
    {
        if (trusts.Values.FirstOrDefault(other => other != judge && other.HoldsFailures) is not { } doubted)
        {
            return null;
        }

        bool mayJudge = judge.IsHopeful
            ? !ledger.HasWaitingWork
            : SounderThan(judge, now).All(sounder => sounder == doubted);
        if (!mayJudge)
        {
            return null;
        }

        using var failures = doubted.TakeOldest();
        return ledger.IssueCheck(judge.Node, failures.Range, LeasePurpose.SecondOpinion, now);
    }

    /// <summary>A second opinion settles nothing once a point has worked, or while one is likely to.</summary>
    private bool IsFinalWord(NodeTrust judge, TimeSpan now) =>
        control is null && SounderThan(judge, now).All(sounder => sounder.Node.Leases.Count == 0);

    private IEnumerable<NodeTrust> SounderThan(NodeTrust judge, TimeSpan now)
    {
        double clearlyLonger = SounderFactor * judge.Endurance(now);
        return trusts.Values.Where(other =>
            other != judge && (other.IsHopeful || other.Endurance(now) > clearlyLonger)
        );
    }

    private string? WeighControl(NodeTrust trust, BatchOutcome outcome)
    {
        trust.Control = null;
        if (outcome.FirstFailure is not { } index)
        {
            Clear(trust);
            return null;
        }

        trust.FailedControls++;
        bool isBroken = trust.FailedControls >= ControlsToExclude;
        return isBroken ? $"it fails even on index {index}, which has worked: {outcome.Message}" : null;
    }

    /// <summary>The node has worked, so its failures are the points' own.</summary>
    private void Clear(NodeTrust trust)
    {
        trust.HasSucceeded = true;
        trust.FailedControls = 0;
        BlamePoints(trust);
        if (trust.Control is { } needless)
        {
            ledger.Cancel(needless);
            trust.Control = null;
        }
    }

    private void BlamePoints(NodeTrust trust)
    {
        while (trust.HoldsFailures)
        {
            accept(trust.Node, trust.TakeOldest());
        }
    }

    private void HoldFrom(long firstFailure, NodeTrust trust, RowBatch batch, TimeSpan now)
    {
        if (firstFailure > batch.Range.Start)
        {
            accept(trust.Node, batch.Slice(new(batch.Range.Start, firstFailure)));
        }

        // Another node that is solving the same points may do better.
        var failed = new IndexRange(firstFailure, batch.Range.End);
        if (!ledger.IsOutElsewhere(failed))
        {
            trust.Hold(batch.Slice(failed), now);
        }

        batch.Dispose();
    }

    private readonly record struct ControlPoint(long Index, TimeSpan Took);
}
