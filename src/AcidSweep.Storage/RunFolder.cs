namespace AcidSweep.Storage;

/// <summary>
/// A result folder that this process has locked for writing, checked against its study and mended after any crash.
/// </summary>
internal sealed class RunFolder : IDisposable
{
    /// <summary>ENOSPC. On Unix, an <see cref="IOException"/> has the error number as its HResult.</summary>
    private const int NoSpaceLeft = 28;

    /// <summary>EDQUOT, as Linux numbers it.</summary>
    private const int QuotaExceeded = 122;

    private readonly FolderLock folderLock;
    private readonly DateTimeOffset opened;
    private readonly List<string> notes = [];

    /// <summary>Events from before the session has begun, when the folder is still another run's.</summary>
    private readonly List<RunEvent> earlyEvents = [];
    private int[] partNumbers = [];
    private RunLog? log;
    private bool discardsResults;
    private double? bestBefore;

    private RunFolder(string path, FolderLock folderLock, Job job, DateTimeOffset opened)
    {
        this.folderLock = folderLock;
        this.opened = opened;
        Path = path;
        Manifest = Manifest.Of(job);
        Points = job.Plan.Points;
    }

    public string Path { get; }

    public IPointMap Points { get; }

    /// <summary>The record, without this session.</summary>
    public Manifest Manifest { get; private set; }

    /// <summary>This session as it was at its start.</summary>
    public Session Session =>
        field ??= new(
            opened,
            0,
            0,
            Product.Version,
            Nodes: [],
            Product.Build,
            Manifest.Model,
            NextPart,
            Best: bestBefore
        );

    /// <summary>What was stored before this session.</summary>
    public PartContents Stored { get; private set; } = new();

    /// <summary>The stored evaluations of the points that are not done, with the columns of the job.</summary>
    public IReadOnlyList<RowBuffer> Begun { get; private set; } = [];

    /// <summary>What the user should know of how the run goes on.</summary>
    public IReadOnlyList<string> Notes => notes;

    /// <summary>Whether the work that nodes may still hold from the session before is of use.</summary>
    public bool KeepsEpoch { get; private set; }

    /// <summary>How many points that were not ok were dropped, to be solved again.</summary>
    public long RetriedPoints { get; private set; }

    /// <summary>The number of the next part.</summary>
    public int NextPart { get; private set; }

    /// <summary>It has not if it must first discard results, and its program has yet to show that it starts.</summary>
    public bool HasBegun => log is not null;

    /// <summary>
    /// Where local workers put the rows of very long points. It is null if the session has not begun at once, or if
    /// their rows must be converted to be stored.
    /// </summary>
    public SpoolFiles? Spools { get; private set; }

    private IReadOnlyList<TableSchema> Tables => Manifest.Shape.Tables;

    /// <summary>Opens the folder for a job, and makes it if it is not there.</summary>
    /// <exception cref="InputException">The folder holds something else, or is in use. Nothing was changed.</exception>
    /// <exception cref="RunStoppedException">The disk is full, or has failed.</exception>
    public static RunFolder Open(string path, Job job, ResumeOptions options, TimeProvider time)
    {
        var folder = Lock(path, job, options, time);
        try
        {
            folder.Prepare(job, options);
            bool takesRowsAsTheyAre = StoredTypes.Fit(job.Shape.Tables[0], folder.Tables[0]);
            folder.Spools = folder.HasBegun && takesRowsAsTheyAre ? new(path, folder.Tables[0]) : null;
            return folder;
        }
        catch (Exception error) when (IsFileError(error))
        {
            folder.Dispose();
            throw CannotWrite(path, error);
        }
        catch
        {
            folder.Dispose();
            throw;
        }
    }

    public static RunStoppedException CannotWrite(string path, Exception error)
    {
        if (error is FolderLostException)
        {
            return new($"{path}: the run has stopped, since {error.Message}");
        }

        // The runtime reports EFBIG as an argument out of range, with a message about a parameter.
        string cause = error is ArgumentOutOfRangeException ? "a file is larger than the system allows" : error.Message;
        return new(
            $"{path}: cannot write the results: {cause}. What was stored is intact; the same command resumes the run"
        );
    }

    public static bool IsFileError(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentException;

    /// <summary>Discards what is to be discarded, and records the session before any of its rows.</summary>
    public void Begin()
    {
        if (HasBegun)
        {
            return;
        }

        folderLock.Verify();
        if (discardsResults)
        {
            ResultEraser.DeleteResults(Path, Manifest.Shape.AllTables());
        }

        WriteManifest(Session);
        foreach (var table in Manifest.Shape.AllTables())
        {
            PartFiles.PrepareTable(Path, table.Name);
        }

        partNumbers = PartFiles.Numbers(Path, Tables);
        log = new(Path);
        earlyEvents.ForEach(log.Append);
    }

    /// <summary>Checks that the folder is still this run's.</summary>
    /// <exception cref="FolderLostException">It is not.</exception>
    public void Verify() => folderLock.Verify();

    public OpenPart StartPart()
    {
        Verify();
        return new(Path, Tables, NextPart);
    }

    /// <summary>Publishes the part that was started last, and disposes of it.</summary>
    public void Publish(OpenPart part)
    {
        part.Publish(Verify);
        part.Dispose();
        partNumbers = [.. partNumbers, NextPart];
        NextPart++;
    }

    /// <summary>Notes the session's progress, after checking that every part is still there.</summary>
    public void Record(Session progress)
    {
        foreach (var table in Tables)
        {
            if (partNumbers.Except(PartFiles.Numbers(Path, [table])).Any())
            {
                throw new FolderLostException($"files were deleted from its table '{table.Name}'");
            }
        }

        try
        {
            WriteManifest(
                Session with
                {
                    Seconds = progress.Seconds,
                    Points = progress.Points,
                    Nodes = progress.Nodes,
                    Evaluations = progress.Evaluations,
                    Best = progress.Best,
                }
            );
        }
        catch (Exception error) when (FileSwap.IsInUse(error))
        {
            // A reader will not let go of the record. Only timings are behind, which is no reason to stop.
        }
    }

    public void Log(RunEvent entry)
    {
        if (log is null)
        {
            earlyEvents.Add(entry);
        }
        else
        {
            log.Append(entry);
        }
    }

    /// <summary>
    /// Later sessions are not held to this file. This one's own entry keeps it, as it was at the start.
    /// </summary>
    public void ForgetModelFile(string name)
    {
        var model = Manifest.Model!;
        Manifest = Manifest with
        {
            Model = model with { Files = model.Files.Where(file => file.Key != name).ToDictionary() },
        };
    }

    public void SyncLog() => log?.Sync();

    /// <summary>Removes a run that has stored nothing, as if it had never been started.</summary>
    public void Erase()
    {
        log?.Dispose();
        ResultEraser.DeleteResults(Path, Manifest.Shape.AllTables());
        File.Delete(System.IO.Path.Combine(Path, Manifest.FileName));
        folderLock.Remove();
        ResultEraser.DeleteIfEmpty(Path);
    }

    public void Dispose()
    {
        Spools?.Dispose();
        log?.Dispose();
        folderLock.Dispose();
    }

    private static RunFolder Lock(string path, Job job, ResumeOptions options, TimeProvider time)
    {
        try
        {
            // A folder that is refused must not even gain a lock file.
            ResumeCheck.Judge(path, job, options);
            DiskSync.CreateFolder(path);
            return new(path, FolderLock.Take(path, time), job, time.GetUtcNow());
        }
        catch (Exception error) when (IsFileError(error))
        {
            if (error is SyncException || error.HResult is NoSpaceLeft or QuotaExceeded)
            {
                throw CannotWrite(path, error);
            }

            throw new InputException($"{path}: cannot be used as the result folder: {error.Message}");
        }
    }

    private void Prepare(Job job, ResumeOptions options)
    {
        FolderSwap.Settle(Path);

        // Another run may have changed the folder between the first check and the lock.
        if (ResumeCheck.Judge(Path, job, options) is { } resumption)
        {
            Resume(resumption, job, options);
        }

        discardsResults = options.Overwrite && Manifest.ExistsIn(Path);
        if (!discardsResults || !job.RunsPrograms)
        {
            Begin();
        }
    }

    private void Resume(Resumption resumption, Job job, ResumeOptions options)
    {
        var earlier = resumption.Earlier;
        notes.AddRange(resumption.Notes);
        Manifest = Manifest with
        {
            Sessions = earlier.Sessions,
            Model = resumption.Model,
            KeepsFiles = Manifest.KeepsFiles || earlier.KeepsFiles,
        };
        var stored = StoredParts.Mend(Path, earlier, Verify);
        RemoveFilesWithoutRow(stored);
        if (resumption.Extends)
        {
            Extension.Apply(Path, earlier, WithModelAndBudgetOf(earlier), job.Plan, Verify);
            ReportFiles.Delete(Path);
            notes.Add($"extended the study from {earlier.Shape.Points:n0} to {Plural.Of(job.Shape.Points, "point")}");
        }
        else
        {
            Manifest = Manifest with { Shape = StoredTypes.Apply(job.Shape, earlier.Shape) };
        }

        RetriedPoints = options.RetryFailed ? stored.Contents.Failures.Values.Sum() : 0;
        long doneBefore = stored.Contents.Done.Count;
        if (resumption.Extends || resumption.RaisesBudget || options.RetryFailed)
        {
            stored = StoredParts.Read(Path, Manifest, new(options.RetryFailed, resumption.RaisesBudget));
            RemoveFilesWithoutRow(stored);
        }

        KeepsEpoch = !resumption.Extends && !resumption.ModelDiffers && stored.Contents.Done.Count == doneBefore;
        if (KeepsEpoch)
        {
            Manifest = Manifest with { Epoch = earlier.Epoch ?? Manifest.Epoch };
        }

        Stored = stored.Contents;
        NextPart = stored.NextPart;
        ResumeSearches(resumption, job, options);
    }

    /// <summary>
    /// A search must not compare values of two models, unless the user has said that the change does not matter. A
    /// retry repeats the evaluations that failed, and keeps the others.
    /// </summary>
    private void ResumeSearches(Resumption resumption, Job job, ResumeOptions options)
    {
        bool startsAgain = resumption.ModelDiffers && !options.AcceptChanges;
        bestBefore = !startsAgain && resumption.Earlier.Sessions is [.., var last] ? last.Best : null;
        if (Manifest.Shape.Evaluations is { } stored)
        {
            var begun = new EvaluationParts(Path, stored.Table).OfUnfinished(Stored.Done, IsDropped);
            Begun = [.. begun.Select(rows => StoredTypes.Convert(rows, job.Shape.Evaluations!.Table))];
        }

        bool IsDropped(string? status) => startsAgain || (options.RetryFailed && Outcome.IsBreakdown(status));
    }

    /// <summary>A new model or budget is recorded only once all that it outdates has been dropped.</summary>
    private Manifest WithModelAndBudgetOf(Manifest earlier)
    {
        var shape = Manifest.Shape;
        var evaluations = shape.Evaluations is { } own ? own with { Budget = earlier.Shape.Evaluations?.Budget } : null;
        return Manifest with
        {
            Model = earlier.Model ?? Manifest.Model,
            Shape = shape with { Evaluations = evaluations },
        };
    }

    private void RemoveFilesWithoutRow(StoredParts stored)
    {
        if (Manifest.KeepsFiles)
        {
            KeptFiles.RemoveExcept(Path, stored.Contents.Done);
        }
    }

    private void WriteManifest(Session session) =>
        (Manifest with { Sessions = [.. Manifest.Sessions, session] }).Write(Path, Verify);
}
