namespace AcidSweep.Engine;

/// <summary>
/// Checks after each lease that the model's files are as they were. A program may read them at any moment, so rows from
/// after a change may be another model's.
/// </summary>
/// <param name="job">The job.</param>
/// <param name="names">The files that the run's rows are recorded to come from.</param>
/// <param name="acceptsChanges">Whether the user has allowed them to change.</param>
/// <param name="note">Is told once of each change that does not stop the work.</param>
internal sealed class ModelWatch(Job job, IEnumerable<string> names, bool acceptsChanges, Action<string> note)
{
    private readonly HashSet<string> watched = [.. names];
    private readonly Lock gate = new();

    /// <summary>A file whose change makes the latest rows unfit to store, if there is one.</summary>
    public string? FindChangedFile()
    {
        lock (gate)
        {
            FileChange[] changes = [.. job.Plan.Models.SelectMany(model => model.ChangedFiles(watched))];
            foreach (var (name, looksLikeLog) in changes)
            {
                if (!looksLikeLog && !acceptsChanges)
                {
                    return name;
                }

                watched.Remove(name);
                note(
                    looksLikeLog
                        ? $"{name} grows, and is taken for the program's log"
                        : $"{name} changed during the run"
                );
            }

            return null;
        }
    }
}
