namespace AcidSweep.Engine;

/// <summary>A file that the program seems to write, and that is no part of the model after all.</summary>
internal sealed record OutputFound(string Name)
{
    public string Note => ModelFile.TakenForOutput(Name);
}

/// <summary>
/// Checks that the model's files are as they were. A program may read them at any moment, so rows from after a change
/// may be another model's.
/// </summary>
/// <param name="job">The job.</param>
/// <param name="names">The files that the run's rows are recorded to come from.</param>
/// <param name="found">Is told of each file that is taken for an output, and is not watched any more.</param>
internal sealed class ModelWatch(Job job, IEnumerable<string> names, Action<OutputFound> found)
{
    private readonly HashSet<string> watched = [.. names];
    private readonly Lock gate = new();
    private bool hasSeenLeaseEnd;

    /// <summary>A file that has changed so that later rows are unfit to store, even if it is restored.</summary>
    private string? changedFile;

    /// <summary>Looks at the files, and returns the one that makes rows unfit to store, if there is one.</summary>
    /// <param name="afterLease">Whether a lease has just ended.</param>
    public string? FindChangedFile(bool afterLease)
    {
        lock (gate)
        {
            FileChange[] changes = [.. job.Plan.Models.SelectMany(model => model.ChangedFiles(watched))];
            foreach (var change in changes)
            {
                Judge(change);
            }

            hasSeenLeaseEnd |= afterLease;
            return changedFile;
        }
    }

    private void Judge(FileChange change)
    {
        // A program rewrites its output from the first point on. A log that it only adds to may be flushed much later.
        bool isOutput = change.IsArgument && (change.HasOnlyGrown || !hasSeenLeaseEnd);
        if (!isOutput)
        {
            changedFile ??= change.Name;
        }
        else if (watched.Remove(change.Name))
        {
            found(new(change.Name));
        }
    }
}
