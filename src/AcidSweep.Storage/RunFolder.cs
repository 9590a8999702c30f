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

    private readonly FileStream lockFile;

    private RunFolder(string path, FileStream lockFile, Manifest manifest)
    {
        this.lockFile = lockFile;
        Path = path;
        Manifest = manifest;
    }

    public string Path { get; }

    /// <summary>The record as it was before this session.</summary>
    public Manifest Manifest { get; private set; }

    /// <summary>What was stored before this session.</summary>
    public PartContents Stored { get; } = new();

    /// <summary>The number of the first part that this session may write.</summary>
    public int NextPart { get; private set; }

    private IReadOnlyList<TableSchema> Tables => Manifest.Shape.Tables;

    /// <summary>Opens the folder for a study, and makes it if it is not there.</summary>
    /// <param name="path">The folder.</param>
    /// <param name="study">The record that a new run of the study starts with.</param>
    /// <param name="overwrite">Whether the results that are there are discarded.</param>
    /// <param name="retryFailed">Whether the points that are not ok are discarded.</param>
    /// <param name="time">The clock for waiting on the lock.</param>
    /// <exception cref="InputException">The folder holds something else, or is in use. Nothing was changed.</exception>
    /// <exception cref="RunStoppedException">The disk is full.</exception>
    public static RunFolder Open(string path, Manifest study, bool overwrite, bool retryFailed, TimeProvider time)
    {
        var folder = Lock(path, study, overwrite, time);
        try
        {
            folder.Prepare(overwrite, retryFailed);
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
        // The runtime reports EFBIG as an argument out of range, with a message about a parameter.
        string cause = error is ArgumentOutOfRangeException ? "a file is larger than the system allows" : error.Message;
        return new(
            $"{path}: cannot write the results: {cause}. What was stored is intact; the same command resumes the run"
        );
    }

    /// <summary>Removes a run that has stored nothing, as if it had never been started.</summary>
    public void Erase()
    {
        ResultEraser.DeleteResults(Path, Tables);
        File.Delete(System.IO.Path.Combine(Path, Manifest.FileName));
        lockFile.Dispose();
        File.Delete(lockFile.Name);
        ResultEraser.DeleteIfEmpty(Path);
    }

    public void Dispose() => lockFile.Dispose();

    private static bool IsFileError(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentException;

    private static RunFolder Lock(string path, Manifest study, bool overwrite, TimeProvider time)
    {
        try
        {
            // A folder that is refused must not even gain a lock file.
            ResumeCheck.RunToResume(path, study, overwrite);
            Directory.CreateDirectory(path);
            return new(path, FolderLock.Take(path, time), study);
        }
        catch (Exception error) when (IsFileError(error))
        {
            if (error.HResult is NoSpaceLeft or QuotaExceeded)
            {
                throw CannotWrite(path, error);
            }

            throw new InputException($"{path}: cannot be used as the result folder: {error.Message}");
        }
    }

    private void Prepare(bool overwrite, bool retryFailed)
    {
        // Another run may have changed the folder between the first check and the lock.
        var earlier = ResumeCheck.RunToResume(Path, Manifest, overwrite);
        if (earlier is not null)
        {
            Manifest = Manifest with { Sessions = earlier.Sessions };
        }

        if (overwrite && Manifest.ExistsIn(Path))
        {
            ResultEraser.DeleteResults(Path, Tables);
        }

        if (Manifest.Sessions.Count == 0)
        {
            Manifest.Write(Path);
        }

        foreach (var table in Tables)
        {
            PartFiles.PrepareTable(Path, table.Name);
        }

        ReadParts(retryFailed);
    }

    private void ReadParts(bool retryFailed)
    {
        var files = Tables.SelectMany(table => PartFiles.List(Path, table.Name));
        int[] numbers = [.. files.Select(file => PartFiles.NumberOf(file)!.Value).Distinct().Order()];
        foreach (int number in numbers)
        {
            var contents = PartRepair.Reconcile(Path, Tables, number, dropFailed: retryFailed);
            Stored.Include(contents, PartFiles.PathOf(Path, TableSchema.Main, number));

            // An empty last part is written over, so that it does not stay for good.
            NextPart = contents.Done.Count == 0 ? number : number + 1;
        }
    }
}
