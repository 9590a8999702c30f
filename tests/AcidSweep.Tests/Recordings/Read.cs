using System.Text;

namespace AcidSweep.Tests;

/// <summary>Reads a recording as a study does, through the rows of its filter.</summary>
internal static class Read
{
    public static string StudyOfEvents(string events) =>
        StudyOf("hawkes", "base=1 jump=0.5 decay=1", $"'kind': 'filter', 'events': {events}");

    public static Job Job(byte[] file, string keys = "") =>
        Parse(StudyOfEvents($"{{'file': 'e.csv', {keys}}}"), ("e.csv", file));

    public static Job Job(string text, string keys = "") => Job(Encoding.UTF8.GetBytes(text), keys);

    public static double[] Times(Job job) => [.. Solve(job).Select(row => row.Ok()["time"])];

    public static double[] Times(string text, string keys = "") => Times(Job(text, keys));

    /// <summary>As in "a: 1 2; b: 3".</summary>
    public static string Trials(Job job)
    {
        var trials = Solve(job).GroupBy(row => row.Cells["trial"], row => row["time"]);
        return string.Join("; ", trials.Select(trial => $"{trial.Key}: {string.Join(' ', trial)}"));
    }

    public static string Notes(Job job) => string.Join('\n', job.Plan.Notes);

    public static string Refusal(string text, string keys = "") =>
        Assert.Throws<InputException>(() => Job(text, keys)).Message;
}
