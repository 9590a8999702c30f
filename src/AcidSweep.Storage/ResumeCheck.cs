namespace AcidSweep.Storage;

/// <summary>Keeps a study's rows from being mixed with any others. It changes nothing on disk.</summary>
internal static class ResumeCheck
{
    private const string Advice = "choose another --out, or add --overwrite to discard them";

    /// <summary>The record of the run that the study would resume in a folder, if there is one.</summary>
    /// <exception cref="InputException">The folder holds something else.</exception>
    public static Manifest? RunToResume(string folder, Manifest study, bool overwrite)
    {
        bool holdsRun = Manifest.ExistsIn(folder);
        RefuseForeignFiles(folder, study, holdsRun);
        if (!holdsRun || overwrite)
        {
            return null;
        }

        var earlier = Manifest.Read(folder);
        RequireSameStudy(folder, earlier, study);
        return earlier;
    }

    private static void RefuseForeignFiles(string folder, Manifest study, bool holdsRun)
    {
        foreach (string file in study.Shape.Tables.SelectMany(table => PartFiles.List(folder, table.Name)))
        {
            if (!holdsRun || !PartFiles.HasPartName(file))
            {
                throw new InputException(
                    $"{file}: this file is not from a run in this folder, and would be mixed with the results; "
                        + "move it away or choose another --out"
                );
            }
        }
    }

    private static void RequireSameStudy(string folder, Manifest earlier, Manifest study)
    {
        if (earlier.Fingerprint != study.Fingerprint)
        {
            throw AnotherStudy(folder);
        }

        // A changed data file can change the columns too, and is then the more useful cause to name.
        string? changedFile = study.DataFiles.Except(earlier.DataFiles).Select(file => file.Key).FirstOrDefault();
        if (changedFile is not null)
        {
            throw new InputException(
                $"{folder}: the file {changedFile} has changed since these results were started; restore it, {Advice}"
            );
        }

        if (!ColumnNames(earlier).SequenceEqual(ColumnNames(study)))
        {
            throw AnotherStudy(folder);
        }
    }

    private static IEnumerable<string> ColumnNames(Manifest manifest) =>
        manifest.Shape.Tables.SelectMany(table => table.Columns).Select(column => column.Name);

    private static InputException AnotherStudy(string folder) =>
        new($"{folder}: the folder holds the results of another study; {Advice}");
}
