namespace AcidSweep.Storage;

/// <summary>How a job's model and build differ from those that made a folder's rows.</summary>
/// <param name="earlier">The folder's record.</param>
/// <param name="job">The job.</param>
/// <param name="accepted">Whether the user lets the model differ.</param>
internal sealed class ModelChanges(Manifest earlier, Job job, bool accepted)
{
    private const string Provenance = $"{Manifest.FileName} says which rows are from which";

    private readonly ModelIdentity now = job.Identity;

    /// <summary>The first change that forbids resuming, if there is one.</summary>
    public string? Objection => accepted ? null : Changes().FirstOrDefault();

    public bool Exist => Changes().Any();

    /// <summary>Whether any session had another model, though that may have been accepted since.</summary>
    public bool EverExisted =>
        earlier.Sessions.Select(session => session.Model).OfType<ModelIdentity>().Any(DiffersFromToday);

    /// <summary>A folder that recorded nothing is taken to be of today's model.</summary>
    private ModelIdentity Before => earlier.Model ?? now;

    /// <summary>What later sessions are held to.</summary>
    public ModelIdentity ToRecord() =>
        now with
        {
            Files = now.Files.ExceptBy(Outputs(), file => file.Key).ToDictionary(),
        };

    public IEnumerable<string> Notes()
    {
        foreach (string change in Changes())
        {
            yield return $"{change} since the stored rows were computed; {Provenance}";
        }

        foreach (string name in Outputs())
        {
            yield return ModelFile.TakenForOutput(name);
        }

        foreach (string name in now.ModelsOfOtherBuild(Before).Except(now.ModelsOfOtherVersion(Before)))
        {
            yield return $"the model '{name}' was built again since the stored rows were computed; {Provenance}";
        }

        if (earlier.Sessions is [.., var last] && last.Build != Product.Build)
        {
            yield return $"the stored rows are from another build of AcidSweep; {Provenance}";
        }

        var labels = earlier.Shape.Tables[0].WithRole(ColumnRole.Label).Select(column => column.Name);
        foreach (string name in job.RunsPrograms ? labels : [])
        {
            yield return $"the program was not sent '{name}' for the stored rows, but is now; "
                + "if it reads that, add --overwrite";
        }

        if (earlier.Model is null && now.Files.Count > 0)
        {
            yield return "the folder has no record of the model's files, so they are checked only from now on";
        }
    }

    private IEnumerable<string> Changes()
    {
        foreach (string name in Before.Files.Keys.Union(now.Files.Keys).Except(Outputs()))
        {
            if (Before.Files.GetValueOrDefault(name) != now.Files.GetValueOrDefault(name))
            {
                yield return $"the model's file {name} {WhatBecameOf(name)}";
            }
        }

        foreach (string name in now.ModelsOfOtherVersion(Before))
        {
            string versions = $"{Before.Code[name].Version} to {now.Code[name].Version}";
            yield return $"the model '{name}' has gone from version {versions}";
        }
    }

    private bool DiffersFromToday(ModelIdentity then) =>
        now.ModelsOfOtherVersion(then).Any()
        || ToRecord().Files.Any(file => then.Files.GetValueOrDefault(file.Key) != file.Value);

    private string WhatBecameOf(string file)
    {
        if (!Before.Files.ContainsKey(file))
        {
            return "was added";
        }

        return now.Files.ContainsKey(file) ? "has changed" : "was removed";
    }

    /// <summary>The arguments of a program that name a file which the record lacks, such as its log.</summary>
    private IEnumerable<string> Outputs() =>
        from file in job.ModelFiles
        where !file.IsListed && !Before.Files.ContainsKey(file.Name)
        select file.Name;
}
