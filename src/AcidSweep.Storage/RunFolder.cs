namespace AcidSweep.Storage;

/// <summary>A result folder that this process has locked for writing, checked against its study and mended after any crash.</summary>
internal sealed class RunFolder : IDisposable
{
    private readonly FileStream hold;

    private RunFolder(string path, FileStream hold, Manifest manifest) =>
        (Path, this.hold, Manifest) = (path, hold, manifest);

    public string Path { get; }

    /// <summary>The record as it was before this session.</summary>
    public Manifest Manifest { get; private set; }

    /// <summary>What was stored before this session.</summary>
    public PartContents Stored { get; } = new();

    /// <summary>The number of the first part that this session may write.</summary>
    public int NextPart { get; private set; }

    private IReadOnlyList<TableSchema> Tables => Manifest.Shape.Tables;

    /// <exception cref="InputException">The folder holds something else, or is in use. Nothing was changed.</exception>
    /// <exception cref="RunStoppedException">The disk is full.</exception>
    public static RunFolder Open(string path, Manifest study, bool overwrite, bool retryFailed)
    {
        RunFolder? folder = null;
        try
        {
            Check(path, study, overwrite);
            Directory.CreateDirectory(path);
            folder = new(path, FolderLock.Take(path), study);
            folder.Manifest = study with { Sessions = Check(path, study, overwrite)?.Sessions ?? [] };
            folder.Prepare(overwrite, retryFailed);
            return folder;
        }
        catch (Exception error)
        {
            folder?.Dispose();
            if (error is IOException or UnauthorizedAccessException or ArgumentException)
            {
                // ENOSPC and EDQUOT.
                throw folder is not null || error.HResult is 28 or 122
                    ? CannotWrite(path, error)
                    : new InputException($"{path}: cannot be used as the result folder: {error.Message}");
            }

            throw;
        }
    }

    /// <summary>The record of the run that the study would resume, if there is one.</summary>
    /// <exception cref="InputException">The folder holds something else.</exception>
    public static Manifest? Check(string path, Manifest study, bool overwrite)
    {
        bool recorded = File.Exists(System.IO.Path.Combine(path, Manifest.FileName));
        if (
            study
                .Shape.Tables.SelectMany(table => PartReader.List(path, table.Name))
                .FirstOrDefault(file => !recorded || PartNumber(file) is null) is
            { } foreign
        )
        {
            throw new InputException(
                $"{foreign}: this file is not from a run in this folder, and would be mixed with the results; move it away or choose another --out"
            );
        }

        var old = recorded && !overwrite ? Manifest.Read(path) : null;
        const string Advice = "choose another --out, or add --overwrite to discard them";
        return old is null ? null
            : old.Fingerprint != study.Fingerprint
            || !old.Shape.Tables.SelectMany(Names).SequenceEqual(study.Shape.Tables.SelectMany(Names))
                && SameData(old, study)
                ? throw new InputException($"{path}: the folder holds the results of another study; {Advice}")
            : !SameData(old, study)
                ? throw new InputException(
                    $"{path}: the file {study.DataFiles.Except(old.DataFiles).First().Key} has changed since these results were started; restore it, {Advice}"
                )
            : old;

        static IEnumerable<string> Names(TableSchema table) => table.Columns.Select(column => column.Name);

        static bool SameData(Manifest old, Manifest study) => !study.DataFiles.Except(old.DataFiles).Any();
    }

    public static RunStoppedException CannotWrite(string path, Exception error) =>
        new(
            $"{path}: cannot write the results: {(error is ArgumentOutOfRangeException ? "a file is larger than the system allows" : error.Message)}. What was stored is intact; the same command resumes the run"
        );

    public string PartPath(string table, int number) =>
        System.IO.Path.Combine(Path, table, Invariant($"part-{number:000000}.parquet"));

    /// <summary>Removes a run that has stored nothing, as if it had never been started.</summary>
    public void Erase()
    {
        DeleteResults();
        File.Delete(System.IO.Path.Combine(Path, Manifest.FileName));
        hold.Dispose();
        File.Delete(hold.Name);
        DeleteIfEmpty(Path);
    }

    public void Dispose() => hold.Dispose();

    private static int? PartNumber(string file) =>
        System.IO.Path.GetFileNameWithoutExtension(file).Split('-') is ["part", { Length: >= 6 } digits]
        && int.TryParse(digits, out int number)
            ? number
            : null;

    private static void DeleteIfEmpty(string folder)
    {
        if (Directory.Exists(folder) && !Directory.EnumerateFileSystemEntries(folder).Any())
        {
            Directory.Delete(folder);
        }
    }

    /// <summary>Deletes only files that a run or its report makes.</summary>
    private void DeleteResults()
    {
        foreach (string table in (string[])[TableSchema.Main, "steps", "trace", "field"])
        {
            Array.ForEach(
                Array.FindAll(PartReader.List(Path, table), file => PartNumber(file) is not null),
                File.Delete
            );
            DeleteIfEmpty(System.IO.Path.Combine(Path, table));
        }

        ReportFiles.Delete(Path);
    }

    private void Prepare(bool overwrite, bool retryFailed)
    {
        if (overwrite && File.Exists(System.IO.Path.Combine(Path, Manifest.FileName)))
        {
            DeleteResults();
        }

        if (Manifest.Sessions.Count == 0)
        {
            Manifest.Write(Path);
        }

        foreach (var table in Tables)
        {
            AtomicFile.Sweep(Directory.CreateDirectory(System.IO.Path.Combine(Path, table.Name)).FullName);
        }

        foreach (
            int number in Tables
                .SelectMany(table => PartReader.List(Path, table.Name))
                .Select(file => PartNumber(file)!.Value)
                .Distinct()
                .Order()
                .ToArray()
        )
        {
            var contents = PartRepair.Reconcile(
                [.. Tables.Select(table => (PartPath(table.Name, number), table))],
                retryFailed
            );
            NextPart = contents.Done.Count == 0 ? number : number + 1;
            if (!Stored.Include(contents))
            {
                throw new InputException(
                    $"{PartPath(TableSchema.Main, number)}: it repeats rows of another part; is it a copy? Move it away"
                );
            }
        }
    }
}
