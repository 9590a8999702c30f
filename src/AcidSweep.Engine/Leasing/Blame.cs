namespace AcidSweep.Engine;

/// <summary>
/// Decides whether a failure is the point's fault or the node's. A failed row is held back until its node has a
/// success. If none comes, the node gets a control: a point that has worked before. A node that fails on that gets
/// nothing but controls until one works, since the cause may be a server that is down for a minute. While no point has
/// worked anywhere, a failure needs a second opinion instead: another node must fail on the same point.
/// </summary>
/// <param name="ledger">The books.</param>
/// <param name="output">Is told of exclusions and retries.</param>
/// <param name="accept">Takes over rows that are believed.</param>
internal sealed class Blame(LeaseLedger ledger, ISchedulerOutput output, Action<NodeAccount, RowBatch> accept)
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

    /// <summary>An excluded node gets its next control after this, and then after twice as long each time.</summary>
    private static readonly TimeSpan FirstProbation = TimeSpan.FromSeconds(5);

    /// <summary>That makes five minutes between controls at most.</summary>
    private const int MaxProbationDoublings = 6;

    /// <summary>
    /// A failure that took so long is stored at a stop, or a job with a time limit might never get past it.
    /// </summary>
    private static readonly TimeSpan CostlyFailure = TimeSpan.FromMinutes(1);

    private readonly Dictionary<NodeAccount, NodeTrust> trusts = [];

    /// <summary>The quickest point that has worked.</summary>
    private ControlPoint? control;

    private TimeSpan lastCameOrWent;

    public void Add(NodeAccount node, TimeSpan now)
    {
        trusts[node] = new(node);
        lastCameOrWent = now;
    }

    /// <summary>Forgets a node. The points that had failed on it wait again.</summary>
    public void Remove(NodeAccount node, TimeSpan now)
    {
        lastCameOrWent = now;
        BlameNode(trusts[node]);
        trusts.Remove(node);
    }

    public bool MayWork(NodeAccount node) => trusts[node] is { IsFull: false, FailedControls: 0 };

    /// <summary>Takes over the rows of a lease that was just closed.</summary>
    public void Weigh(OpenLease lease, Solved solved, BatchOutcome outcome, TimeSpan now)
    {
        var trust = trusts[lease.Node];
        if (lease.Purpose == LeasePurpose.Control)
        {
            solved.Batch.Dispose();
            WeighControl(trust, lease, outcome, now);
            return;
        }

        if (outcome.LastSuccess is { } success)
        {
            var point = new ControlPoint(
                lease.Item with
                {
                    Range = IndexRange.Of(success),
                },
                solved.Took / solved.Batch.Range.Length
            );
            control = control?.Took <= point.Took ? control : point;
            NoteSuccess(trust);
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
            HoldFrom(outcome.FirstFailure.Value, lease, trust, solved.Batch, now);
        }
    }

    public void NoteReturned(OpenLease lease)
    {
        var trust = trusts[lease.Node];
        trust.Control = trust.Control == lease ? null : trust.Control;
    }

    /// <summary>Stores or retries a node's held failures, if no further check is needed or can be had.</summary>
    public void SettleFailures(NodeAccount node, TimeSpan now)
    {
        var trust = trusts[node];
        if (!trust.HoldsFailures)
        {
            return;
        }

        bool isAloneForGood = control is null && trusts.Count == 1 && now - lastCameOrWent > WaitForOthers;
        if (trust.FailedControls > 0)
        {
            BlameNode(trust);
        }
        else if (isAloneForGood || (trust.IsLikelySound && HasNothingElse(node)))
        {
            BlamePoints(trust);
        }
    }

    /// <summary>
    /// The run is stopping, so held failures are stored if they are likely true, or costly to repeat.
    /// </summary>
    public void SettleAtStop()
    {
        foreach (var trust in trusts.Values.Where(trust => trust.FailedControls == 0))
        {
            if (trust.IsLikelySound || trust.LastFailureTook >= CostlyFailure)
            {
                BlamePoints(trust);
            }
        }
    }

    /// <summary>Issues the node a lease that will help to judge it or another, if one is due.</summary>
    public OpenLease? IssueCheck(NodeAccount node, TimeSpan now)
    {
        var trust = trusts[node];
        if (control is not { } known)
        {
            return node.HasIdleThread ? IssueSecondOpinion(trust, now) : null;
        }

        if (trust.Control is not null || !IsControlDue(trust, known, now) || !node.HasRoom)
        {
            return null;
        }

        trust.Control = ledger.IssueCheck(node, known.Item, LeasePurpose.Control, now);
        return trust.Control;
    }

    private bool HasNothingElse(NodeAccount node) => !ledger.HasWaitingWork && node.Leases.Count == 0;

    private bool IsControlDue(NodeTrust trust, ControlPoint known, TimeSpan now)
    {
        if (trust.FailedControls > 0 || !trust.HoldsFailures)
        {
            return trust.FailedControls > 0 && now >= trust.NextControl;
        }

        bool hasLasted = now - trust.HeldSince > LeastPatience + (PatienceInControls * known.Took);
        return trust.IsFull || HasNothingElse(trust.Node) || (trust.HasStreak && (hasLasted || !ledger.HasWaitingWork));
    }

    /// <summary>
    /// A hopeful node does new work first, since one success settles more. Any other is asked only if no node looks
    /// sounder, or two broken ones would confirm each other.
    /// </summary>
    private OpenLease? IssueSecondOpinion(NodeTrust judge, TimeSpan now)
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

        var (item, failures) = doubted.TakeOldest();
        failures.Dispose();
        return ledger.IssueCheck(judge.Node, item, LeasePurpose.SecondOpinion, now);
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

    private void WeighControl(NodeTrust trust, OpenLease lease, BatchOutcome outcome, TimeSpan now)
    {
        if (lease != trust.Control)
        {
            return;
        }

        trust.Control = null;
        if (outcome.FirstFailure is null)
        {
            Readmit(trust);
            return;
        }

        trust.FailedControls++;
        int sinceExclusion = trust.FailedControls - ControlsToExclude;
        trust.NextControl =
            sinceExclusion < 0 ? now : now + (FirstProbation * (1 << Math.Min(sinceExclusion, MaxProbationDoublings)));
        if (sinceExclusion == 0)
        {
            trust.Node.IsExcluded = true;
            string what = lease.Item.Round is null ? "index" : "an evaluation of index";
            string cause = $"it fails even on {what} {lease.Item.Points.Start}, which has worked: {outcome.Message}";
            output.Log(EventKind.Exclusion, trust.Node, cause);
            output.Say($"{trust.Node.Name} is excluded until it works again, since {cause}");
        }
    }

    private void Readmit(NodeTrust trust)
    {
        if (trust.Node.IsExcluded)
        {
            trust.Node.IsExcluded = false;
            output.Log(EventKind.Join, trust.Node, "it works again");
            output.Say($"{trust.Node.Name} works again");
        }

        trust.FailedControls = 0;
        NoteSuccess(trust);
    }

    /// <summary>
    /// The node has worked, so its failures are the points' own. But a failed control outweighs that.
    /// </summary>
    private void NoteSuccess(NodeTrust trust)
    {
        trust.HasSucceeded = true;
        if (trust.FailedControls > 0)
        {
            return;
        }

        BlamePoints(trust);
        if (trust.Control is { } needless)
        {
            ledger.Cancel(needless);
            trust.Control = null;
        }
    }

    private void BlameNode(NodeTrust trust)
    {
        var failedPoints = new IndexSet();
        var blamed = new IndexSet();
        while (trust.HoldsFailures)
        {
            var (item, failures) = trust.TakeOldest();
            failures.Dispose();
            blamed.Add(item.Points);
            if (item.Round is null)
            {
                // Neighbours wait as one range, which larger leases can then take.
                failedPoints.Add(item.Range);
            }
            else
            {
                ledger.Requeue(item with { Suspicion = null });
            }
        }

        foreach (var range in failedPoints.Ranges)
        {
            ledger.Requeue(new(range));
        }

        foreach (var range in blamed.Ranges)
        {
            output.Log(EventKind.Retry, trust.Node, "it failed, and that may be its node's fault", range);
        }
    }

    private void BlamePoints(NodeTrust trust)
    {
        while (trust.HoldsFailures)
        {
            accept(trust.Node, trust.TakeOldest().Rows);
        }
    }

    private void HoldFrom(long firstFailure, OpenLease lease, NodeTrust trust, RowBatch batch, TimeSpan now)
    {
        if (firstFailure > batch.Range.Start)
        {
            accept(trust.Node, batch.Slice(new(batch.Range.Start, firstFailure)));
        }

        // Another node that is solving the same points may do better.
        var failed = new IndexRange(firstFailure, batch.Range.End);
        if (!ledger.IsOutElsewhere(failed))
        {
            trust.Hold(lease.Item with { Range = failed }, batch.Slice(failed), now);
        }

        batch.Dispose();
    }

    private readonly record struct ControlPoint(WorkItem Item, TimeSpan Took);
}
