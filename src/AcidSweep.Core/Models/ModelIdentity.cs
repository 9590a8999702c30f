namespace AcidSweep.Core;

/// <summary>A file that is part of a model, as it was when its study was read.</summary>
/// <param name="Name">Its path from the study's folder, with forward slashes.</param>
/// <param name="Hash">Its SHA-256.</param>
/// <param name="IsListed">Whether the study lists it, and does not only name it in a command.</param>
/// <param name="IsExecutable">Whether it may be run.</param>
/// <param name="Content">Its bytes, or null if it is too large to be sent.</param>
internal sealed record ModelFile(string Name, string Hash, bool IsListed, bool IsExecutable, byte[]? Content)
{
    public static string TakenForOutput(string name) =>
        $"{name} is taken for the program's own output; if the program reads it, list it under 'files'";
}

/// <summary>A change to a model's file while the model is in use.</summary>
/// <param name="Name">The file.</param>
/// <param name="IsArgument">
/// Whether it is unlisted and not the program itself, which may therefore have written it.
/// </param>
/// <param name="HasOnlyGrown">Whether it still starts as it did.</param>
internal sealed record FileChange(string Name, bool IsArgument, bool HasOnlyGrown);

/// <summary>The compiled code of a user's model.</summary>
/// <param name="Version">What its author calls it.</param>
/// <param name="Assembly">The assembly that holds it.</param>
/// <param name="Build">Tells that assembly's builds apart. It is empty if the author stated the version.</param>
internal sealed record ModelCode(string Version, string Assembly, string Build);

/// <summary>What decides a study's values besides its text, its data and the build. It is stored in run.json.</summary>
/// <param name="Files">The SHA-256 of each file of its programs.</param>
/// <param name="Code">Each compiled model of the user's, by name.</param>
internal sealed record ModelIdentity(Dictionary<string, string> Files, Dictionary<string, ModelCode> Code)
{
    public static ModelIdentity Of(IEnumerable<ModelFile> files, IEnumerable<ModelDefinition> models)
    {
        var compiled = models.Where(model => model.Code is not null).DistinctBy(model => model.Name);
        return new(
            files.ToDictionary(file => file.Name, file => file.Hash),
            compiled.ToDictionary(model => model.Name, model => model.Code!)
        );
    }

    /// <summary>The compiled models that have another version in the other.</summary>
    public IEnumerable<string> ModelsOfOtherVersion(ModelIdentity other) =>
        ModelsWhere(other, (mine, theirs) => mine.Version != theirs.Version);

    /// <summary>The compiled models that come from another build of the same assembly in the other.</summary>
    public IEnumerable<string> ModelsOfOtherBuild(ModelIdentity other) =>
        ModelsWhere(other, (mine, theirs) => mine.Assembly == theirs.Assembly && mine.Build != theirs.Build);

    private IEnumerable<string> ModelsWhere(ModelIdentity other, Func<ModelCode, ModelCode, bool> differ) =>
        Code.Keys.Where(name => other.Code.TryGetValue(name, out var theirs) && differ(Code[name], theirs));
}
