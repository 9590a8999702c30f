using AcidSweep.Engine;
using AcidSweep.Storage;

namespace AcidSweep.Cli;

/// <summary>Words a run's progress. Its rates are those of the recent past, so that they follow a change.</summary>
internal sealed class ProgressText
{
    /// <summary>The past that rates are taken over: long enough to even out the leases.</summary>
    private const double WindowSeconds = 10;

    /// <summary>With no more points than this in the window, the rate of the whole session is steadier.</summary>
    private const long FewPoints = 10;

    /// <summary>The lines must fit on a small terminal to be redrawn.</summary>
    private const int MaxNodesListed = 12;

    private readonly Queue<Session> window = new();

    /// <summary>Moves the window on to end with this snapshot.</summary>
    public void Add(RunSnapshot snapshot)
    {
        window.Enqueue(snapshot.Session);
        while (window.Peek().Seconds < snapshot.Session.Seconds - WindowSeconds)
        {
            window.Dequeue();
        }
    }

    /// <summary>A line for the run and, on a cluster, one for each node. The snapshot is the last one added.</summary>
    public IEnumerable<string> Lines(RunSnapshot snapshot)
    {
        var session = snapshot.Session;
        int[] connected = [.. Enumerable.Range(0, session.Nodes.Count).Where(node => session.Nodes[node].Connected)];
        string outlook = connected.Length == 0 ? "waiting for workers" : Outlook(snapshot);
        string done = $"{Terminal.Percent(snapshot.Done, snapshot.Total)}  {snapshot.Done:n0} of {snapshot.Total:n0}";
        yield return $"{done}  {outlook}  {snapshot.Failed:n0} failed";
        if (session.Best is not null || session.Evaluations > 0)
        {
            string best = session.Best is { } value ? Terminal.Objective(value) : "none";
            string made = $"; {Plural.Of(session.Evaluations, "evaluation")} in this session";
            yield return $"  best so far: {best}{(session.Evaluations == 0 ? "" : made)}";
        }

        bool onlyThisMachine = session.Nodes.Count == 1 && session.Nodes[0].Name == Environment.MachineName;
        if (onlyThisMachine)
        {
            yield break;
        }

        foreach (int node in connected.Take(MaxNodesListed))
        {
            yield return NodeLine(session, node);
        }

        int unlisted = connected.Length - MaxNodesListed;
        if (unlisted > 0)
        {
            yield return $"  and {Plural.Of(unlisted, "more node")}; 'acidsweep status' lists them";
        }
    }

    private string Outlook(RunSnapshot snapshot)
    {
        var session = snapshot.Session;
        if (session is { Points: 0, Evaluations: > 0 })
        {
            return "searching";
        }

        long recentPoints = session.Points - window.Peek().Points;
        double rate = RecentRate(recentPoints, session) ?? session.Points / session.Seconds;
        double secondsLeft = (snapshot.Total - snapshot.Done) / rate;
        return $"{Terminal.Rate(rate)}  {Terminal.Duration(secondsLeft)} left";
    }

    /// <summary>Nodes are only ever added to a session, so each keeps its position.</summary>
    private string NodeLine(Session session, int position)
    {
        var node = session.Nodes[position];
        var nodesBefore = window.Peek().Nodes;
        bool wasThereBefore = position < nodesBefore.Count;
        long recentPoints = wasThereBefore ? node.Points - nodesBefore[position].Points : 0;
        double rate = RecentRate(recentPoints, session) ?? node.PointsPerSecond;
        string work = node.Evaluations > 0 ? Plural.Of(node.Evaluations, "evaluation") : Terminal.Rate(rate);
        return $"  {node.Name}: {Plural.Of(node.Workers, "worker")}, {work}";
    }

    /// <summary>The rate of the points that were solved within the window, or null if they are too few.</summary>
    private double? RecentRate(long recentPoints, Session session) =>
        recentPoints > FewPoints ? recentPoints / (session.Seconds - window.Peek().Seconds) : null;
}
