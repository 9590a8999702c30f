using AcidSweep.Engine;
using Spectre.Console;

namespace AcidSweep.Cli;

/// <summary>
/// Shows a run on standard error: a live bar on a terminal, else a plain line now and then. It draws on the caller's
/// thread, so a blocked stream cannot stall the actors.
/// </summary>
internal sealed class ProgressDisplay(MessageQueue messages, TimeProvider time)
{
    /// <summary>Leaves room for the figures beside it on a terminal of 80 columns.</summary>
    private const int BarWidth = 24;

    /// <summary>Plain lines start at this age of the run, when there is a rate to speak of.</summary>
    private const double FirstLineSeconds = 1;

    /// <summary>They then come at a tenth of the run's age, within these limits, to keep a log file short.</summary>
    private const double LinesPerAge = 10;
    private const double MinSecondsBetweenLines = 2;
    private const double MaxSecondsBetweenLines = 60;

    /// <summary>A run that is over in this time needs no display.</summary>
    private static readonly TimeSpan QuietStart = TimeSpan.FromMilliseconds(500);

    /// <summary>As often as the engine reports.</summary>
    private static readonly TimeSpan RedrawInterval = TimeSpan.FromMilliseconds(200);

    private readonly ProgressText text = new();
    private volatile RunSnapshot? latest;
    private double nextLineSeconds = FirstLineSeconds;

    private static bool CanDraw => !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";

    /// <summary>Takes the newest progress, on any thread.</summary>
    public void Report(RunSnapshot snapshot) => latest = snapshot;

    /// <summary>Shows the run and its messages until it ends.</summary>
    public void Follow(Task run)
    {
        if (!run.EndsWithin(QuietStart, time))
        {
            if (CanDraw)
            {
                DrawBarUntilEnd(run);
            }
            else
            {
                messages.PrintUntilEnd(run, meanwhile: PrintLinesIfDue);
            }
        }

        messages.Drain(Terminal.Say);
    }

    private static string Bar(RunSnapshot snapshot)
    {
        int filled = (int)(BarWidth * ((double)snapshot.Done / snapshot.Total));
        return $"[blue]{new string('━', filled)}[/][grey]{new string('─', BarWidth - filled)}[/]";
    }

    private static void PrintAboveBar(string message, IAnsiConsole console, LiveDisplayContext live)
    {
        // The console writes over the bar without erasing it, so the end of a longer line would stay.
        live.UpdateTarget(Text.Empty);
        console.WriteLine(Spelling.Printable(message));
    }

    private void PrintLinesIfDue()
    {
        // The summary speaks for a finished run.
        var snapshot = latest;
        if (snapshot is null || snapshot.Finished)
        {
            return;
        }

        text.Add(snapshot);
        double age = snapshot.Session.Seconds;
        if (age >= nextLineSeconds)
        {
            nextLineSeconds = age + Math.Clamp(age / LinesPerAge, MinSecondsBetweenLines, MaxSecondsBetweenLines);
            Terminal.Say(string.Join('\n', text.Lines(snapshot)));
        }
    }

    private void DrawBarUntilEnd(Task run)
    {
        var console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(Console.Error) });
        console.Live(Text.Empty).AutoClear(true).Start(KeepDrawing);

        void KeepDrawing(LiveDisplayContext live)
        {
            do
            {
                messages.Drain(message => PrintAboveBar(message, console, live));
                Redraw(live);
            } while (!run.EndsWithin(RedrawInterval, time));
        }
    }

    private void Redraw(LiveDisplayContext live)
    {
        var snapshot = latest;
        if (snapshot is null)
        {
            return;
        }

        text.Add(snapshot);
        string[] lines = [.. text.Lines(snapshot).Select(line => Markup.Escape(Spelling.Printable(line)))];
        lines[0] = $"{Bar(snapshot)} {lines[0]}";
        live.UpdateTarget(new Rows(lines.Select(line => new Markup(line))));
    }
}
