using AcidSweep.Engine;
using Spectre.Console;
using Spectre.Console.Rendering;
using Progress = AcidSweep.Engine.Progress;

namespace AcidSweep.Cli;

/// <summary>Shows a run on standard error: a live bar on a terminal, else a plain line now and then. It draws on the caller's thread, so a blocked stream cannot stall the actors.</summary>
internal sealed class ProgressDisplay : IRunObserver
{
    private const int BarWidth = 24;
    private const int MostNodes = 12;
    private readonly System.Collections.Concurrent.ConcurrentQueue<string> messages = new();
    private readonly Queue<Progress> recent = new();
    private volatile Progress? latest;

    public void Report(Progress progress) => latest = progress;

    public void Say(string message) => messages.Enqueue(message);

    /// <summary>Shows the run until it ends, and returns its result.</summary>
    public Progress Follow(Task<Progress> run)
    {
        // A run that is over in a moment needs no display.
        if (Task.WaitAny([run], 500) < 0)
        {
            (
                Console.IsErrorRedirected || Environment.GetEnvironmentVariable("TERM") == "dumb"
                    ? PrintLines
                    : (Action<Task>)DrawBar
            )(run);
        }

        Drain(Terminal.Say);
        return run.GetAwaiter().GetResult();
    }

    private void PrintLines(Task run)
    {
        for (double next = 1; Task.WaitAny([run], 100) < 0; )
        {
            Drain(Terminal.Say);
            if (Sample() is { } progress && progress.Session.Seconds >= next)
            {
                next = progress.Session.Seconds + Math.Clamp(progress.Session.Seconds / 10, 2, 60);
                Terminal.Say(string.Join('\n', Lines(progress)));
            }
        }
    }

    private void DrawBar(Task run)
    {
        var console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(Console.Error) });
        console
            .Live(Text.Empty)
            .AutoClear(true)
            .Start(live =>
            {
                do
                {
                    Drain(message => console.WriteLine(Spelling.Printable(message)));
                    if (Sample() is { } progress)
                    {
                        int filled = (int)(BarWidth * ((double)progress.Done / progress.Total));
                        string[] lines = [.. Lines(progress).Select(line => Markup.Escape(Spelling.Printable(line)))];
                        lines[0] =
                            $"[blue]{new string('━', filled)}[/][grey]{new string('─', BarWidth - filled)}[/] {lines[0]}";
                        live.UpdateTarget(new Rows(lines.Select(IRenderable (line) => new Markup(line))));
                    }
                } while (Task.WaitAny([run], 200) < 0);
            });
    }

    private void Drain(Action<string> print)
    {
        while (messages.TryDequeue(out string? message))
        {
            print(message);
        }
    }

    /// <summary>The newest progress, which also joins the last ten seconds that rates are taken over.</summary>
    private Progress? Sample()
    {
        if (latest is { } progress)
        {
            recent.Enqueue(progress);
            while (recent.Peek().Session.Seconds < progress.Session.Seconds - 10)
            {
                recent.Dequeue();
            }

            return progress;
        }

        return null;
    }

    private IEnumerable<string> Lines(Progress now)
    {
        var (then, session) = (recent.Peek().Session, now.Session);
        double span = session.Seconds - then.Seconds,
            rate = session.Points - then.Points > 10
                ? (session.Points - then.Points) / span
                : session.Points / session.Seconds;
        var nodes = session.Nodes.Index().Where(pair => pair.Item.Connected).ToArray();
        yield return $"{Math.Floor(1000.0 * now.Done / now.Total) / 10:f1}%  {now.Done:n0} of {now.Total:n0}  "
            + (
                nodes.Length == 0
                    ? "waiting for workers"
                    : $"{Terminal.Rate(rate)}  {Terminal.Duration((now.Total - now.Done) / rate)} left"
            )
            + $"  {now.Failed:n0} failed";
        foreach (
            var (i, node) in nodes.Take(
                session.Nodes.Count > 1 || nodes.Any(pair => pair.Item.Name != Environment.MachineName) ? MostNodes : 0
            )
        )
        {
            double own =
                i < then.Nodes.Count && node.Points - then.Nodes[i].Points > 10
                    ? (node.Points - then.Nodes[i].Points) / span
                    : node.PointsPerSecond;
            yield return $"  {node.Name}: {Terminal.Count(node.Workers, "worker")}, {Terminal.Rate(own)}";
        }

        if (nodes.Length > MostNodes)
        {
            yield return $"  and {nodes.Length - MostNodes} more nodes; 'acidsweep status' lists them";
        }
    }
}
