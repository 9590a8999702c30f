using AcidSweep.Formats;

namespace AcidSweep;

/// <summary>Turns a study, from a file or from typed values, into a job for the engine.</summary>
internal sealed class StudyLoader(Catalog catalog)
{
    private readonly StudyFormat format = new(catalog);

    public static StudyLoader BuiltIn { get; } = new(BuiltIns.Catalog);

    /// <summary>A loader that knows a user's models too.</summary>
    /// <exception cref="ArgumentException">Two different models have one name.</exception>
    public StudyLoader With(IEnumerable<ModelSpec> models)
    {
        ModelSpec[] all = [.. catalog.Models.Union(models)];
        if (all.GroupBy(model => model.Name).FirstOrDefault(named => named.Count() > 1) is { } clash)
        {
            throw new ArgumentException($"There is already a model named '{clash.Key}'.", nameof(models));
        }

        return new(catalog with { Models = all });
    }

    /// <summary>A study file, with overrides of the form a.b=value.</summary>
    public Job Load(string path, params IEnumerable<string> overrides) => Read(StudySource.Load(path, overrides));

    /// <summary>The text of a study. If <paramref name="files"/> are given, no others are read.</summary>
    public Job Parse(string json, string name, string folder, Dictionary<string, byte[]>? files = null) =>
        Read(StudySource.Parse(json, name, folder, files));

    /// <summary>
    /// A study that was sent to this worker. Its programs run in the study's folder or in the current one if that has
    /// the very same files, since they may need more from there. Otherwise they run among the files that were sent.
    /// </summary>
    public Job Receive(SentStudy study)
    {
        string[] ownFolders = [study.Folder, Environment.CurrentDirectory];
        foreach (string folder in ownFolders.Where(Directory.Exists))
        {
            if (study.ModelFiles.All(file => FileOnDisk.IsIn(folder, file)) && ReadIn(folder, study) is { } job)
            {
                return job;
            }
        }

        var scratch = new ScratchFolder();
        try
        {
            scratch.Fill(study.ModelFiles);
            return Read(StudySource.Receive(study, scratch.Path)) with { Scratch = scratch };
        }
        catch
        {
            scratch.Dispose();
            throw;
        }
    }

    /// <summary>A study's text. With <paramref name="folderToKeep"/>, its programs run there.</summary>
    public Job Read(StudySource source, string? folderToKeep = null)
    {
        var plan = Plan(() => format.Read(source), source.ContextIn(catalog) with { FolderToKeep = folderToKeep });
        return new(plan with { Notes = [.. source.Notes.Distinct(), .. plan.Notes] }, source);
    }

    /// <summary>A study that a program built. Its document is written only for the record, and for workers.</summary>
    public Job Prepare(Study study)
    {
        // Workers find a function by its name, so that name must not stand for another model.
        var functions = study.Models.Values.Append(study.Model).OfType<Model>();
        return With(functions).PlanAndWrite(study);
    }

    /// <summary>Plans a study, or refuses it with all the mistakes that were found on the way.</summary>
    private static StudyPlan Plan(Func<Study> read, StudyContext context)
    {
        var plan = context.Mistakes.OrNull(() => read().Plan(context));
        context.Mistakes.ThrowIfAny();
        return plan!;
    }

    /// <summary>It is null if the study's patterns find other files there than were sent.</summary>
    private Job? ReadIn(string folder, SentStudy study)
    {
        var job = Read(StudySource.Receive(study, folder));
        var sent = study.ModelFiles.ToDictionary(file => file.Name, file => file.Hash);
        bool isAsSent = job.ModelFiles.All(file =>
            sent.TryGetValue(file.Name, out string? hash) ? hash == file.Hash : !file.IsListed
        );
        return isAsSent ? job : null;
    }

    private Job PlanAndWrite(Study study)
    {
        var context = StudyContext.ForTypedStudy(catalog);
        KeyRules.Check(study, context.Place);
        var plan = Plan(() => study, context);
        return new(plan, format.Write(study, context.Name, context.Folder));
    }
}
