namespace AcidSweep.Storage;

/// <summary>What the user allows a run to do with the results that are in its folder.</summary>
/// <param name="Overwrite">They are discarded.</param>
/// <param name="RetryFailed">The points that are not ok are solved again, also by a model that has changed.</param>
/// <param name="Extend">They may be of a study with fewer points.</param>
/// <param name="AcceptChanges">They may be of other files, or of another version, of the model.</param>
internal readonly record struct ResumeOptions(
    bool Overwrite = false,
    bool RetryFailed = false,
    bool Extend = false,
    bool AcceptChanges = false
);

/// <summary>How a run goes on from the results in its folder.</summary>
/// <param name="Earlier">The record that is there.</param>
/// <param name="Extends">Whether the stored points need the new study's indices.</param>
/// <param name="RaisesBudget">Whether searches that had spent their budget go on.</param>
/// <param name="ModelDiffers">Whether the user has accepted a change of the model.</param>
/// <param name="Model">What is recorded of the model from now on.</param>
/// <param name="Notes">What differs, and is allowed to.</param>
internal sealed record Resumption(
    Manifest Earlier,
    bool Extends,
    bool RaisesBudget,
    bool ModelDiffers,
    ModelIdentity Model,
    IReadOnlyList<string> Notes
);

/// <summary>Keeps a study's rows from being mixed with any others. It changes nothing on disk.</summary>
internal static class ResumeCheck
{
    public const string Advice = "choose another --out, or add --overwrite to discard them";

    /// <summary>How the job would go on in a folder, or null if it would start afresh.</summary>
    /// <exception cref="InputException">The folder holds something else.</exception>
    public static Resumption? Judge(string folder, Job job, ResumeOptions options)
    {
        bool holdsRun = Manifest.ExistsIn(folder);
        RefuseForeignFiles(folder, job, holdsRun);
        if (!holdsRun || options.Overwrite)
        {
            return null;
        }

        var earlier = Manifest.Read(folder);
        bool extends = HasOtherPoints(folder, earlier, job, options);
        RefuseOtherTypes(folder, earlier, job, extends);
        var changes = new ModelChanges(earlier, job, accepted: options.AcceptChanges || options.RetryFailed);
        if (changes.Objection is { } objection)
        {
            throw new InputException(
                $"{folder}: {objection} since these results were computed; restore it, add --accept-changes to keep "
                    + $"them all the same, {Advice}"
            );
        }

        bool raisesBudget = RaisesBudget(folder, earlier.Shape, job.Shape);
        if (raisesBudget && changes is { Exist: false, EverExisted: true } && !options.AcceptChanges)
        {
            throw new InputException(
                $"{folder}: the stored evaluations are of several versions of the model, and a larger budget would "
                    + $"compare them; add --accept-changes to go on all the same, {Advice}"
            );
        }

        return new(earlier, extends, raisesBudget, changes.Exist, changes.ToRecord(), [.. changes.Notes()]);
    }

    private static void RefuseForeignFiles(string folder, Job job, bool holdsRun)
    {
        var inTables = job.Shape.AllTables().SelectMany(table => PartFiles.List(folder, table.Name));
        var foreign = inTables.Where(file => !holdsRun || !PartFiles.HasPartName(file));
        var ofPoints = job.Plan.KeepsFiles ? KeptFiles.Folders(folder).Select(point => point.Path) : [];
        if (ofPoints.Any() && !(holdsRun && Manifest.Read(folder).KeepsFiles))
        {
            foreign = foreign.Concat(ofPoints);
        }

        if (foreign.FirstOrDefault() is { } file)
        {
            throw new InputException(
                $"{file}: this file is not from a run in this folder, and would be mixed with the results; "
                    + "move it away or choose another --out"
            );
        }
    }

    /// <exception cref="InputException">It differs in more than its points, or may not extend the folder.</exception>
    private static bool HasOtherPoints(string folder, Manifest earlier, Job job, ResumeOptions options)
    {
        bool isSameText = earlier.Fingerprint == job.Source.Fingerprint;
        var relation = isSameText ? StudyRelation.Same : job.Source.RelationTo(earlier.Study.GetRawText());
        if (relation == StudyRelation.Other)
        {
            throw AnotherStudy(folder, "its model or settings differ");
        }

        // A changed data file can change the columns too, and is then the more useful cause to name.
        string[] changedFiles = [.. job.Source.FileHashes().Except(earlier.DataFiles).Select(file => file.Key)];
        if (changedFiles.FirstOrDefault(file => file != job.Source.PointsFile) is { } changed)
        {
            throw new InputException($"{folder}: {HasChanged(changed)}; restore it, {Advice}");
        }

        if (relation == StudyRelation.Same && changedFiles.Length == 0)
        {
            return Columns(earlier.Shape).SequenceEqual(Columns(job.Shape)) ? false : throw OtherColumns(folder);
        }

        if (!Columns(earlier.Shape).ToHashSet().SetEquals(Columns(job.Shape)))
        {
            throw changedFiles.Length == 0
                ? OtherColumns(folder)
                : new InputException($"{folder}: {HasChanged(changedFiles[0])}, and so have the columns; {Advice}");
        }

        if (!options.Extend)
        {
            string cause =
                relation == StudyRelation.Same
                    ? HasChanged(changedFiles[0])
                    : "the folder holds the results of another study, which has other points";
            throw new InputException(
                $"{folder}: {cause}. If points were only added, --extend keeps the rows that are there; "
                    + $"if not, {Advice}"
            );
        }

        return true;
    }

    private static void RefuseOtherTypes(string folder, Manifest earlier, Job job, bool extends)
    {
        foreach (var (stored, planned) in StoredTypes.Differences(earlier.Shape, job.Shape))
        {
            if (!extends && stored.Type == ColumnType.Number && job.Plan.Points.HasLargeIntegers(planned.Name))
            {
                throw new InputException(
                    $"{folder}: the stored rows have '{planned.Name}' rounded, and were computed with those values; "
                        + Advice
                );
            }

            // A program may treat 1 and "1" differently, so these are other points.
            bool changesMeaning =
                stored.Role != ColumnRole.Label && (stored.Type == ColumnType.Text || planned.Type == ColumnType.Text);
            if (changesMeaning && planned.Role != ColumnRole.Label)
            {
                string was = stored.Type == ColumnType.Text ? "text" : "number";
                string remedy = $" (to keep it, give the design \"types\": {{\"{planned.Name}\": \"{was}\"}})";
                throw AnotherStudy(
                    folder,
                    $"'{planned.Name}' has another type{(job.Source.PointsFile is null ? "" : remedy)}"
                );
            }
        }
    }

    /// <exception cref="InputException">It is lower, so that stored rows may have exceeded it.</exception>
    private static bool RaisesBudget(string folder, StudyShape earlier, StudyShape shape)
    {
        long before = earlier.Evaluations?.Budget ?? long.MaxValue;
        long now = shape.Evaluations?.Budget ?? long.MaxValue;
        if (now < before)
        {
            string was = before == long.MaxValue ? "no limit" : $"{before:n0}";
            throw new InputException(
                $"{folder}: 'max_evaluations' is {now:n0}, and these results were started with {was}; "
                    + $"it can only rise. Restore it, {Advice}"
            );
        }

        if (earlier.Evaluations is not null && shape.Evaluations is null)
        {
            throw new InputException(
                $"{folder}: these results were started with 'max_evaluations'; give a larger one, {Advice}"
            );
        }

        return now > before;
    }

    private static string HasChanged(string file) => $"the file {file} has changed since these results were started";

    private static IEnumerable<(string Table, string Name)> Columns(StudyShape shape) =>
        from table in shape.Tables
        from column in table.Columns
        where column.Optional != true
        select (table.Name, column.Name);

    private static InputException OtherColumns(string folder) => AnotherStudy(folder, "its columns differ");

    private static InputException AnotherStudy(string folder, string difference) =>
        new($"{folder}: the folder holds the results of another study: {difference}; {Advice}");
}
