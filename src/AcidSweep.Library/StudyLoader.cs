using AcidSweep.Formats;
using AcidSweep.Studies;

namespace AcidSweep;

/// <summary>Turns a study into a job for the engine.</summary>
internal sealed class StudyLoader(IReadOnlyList<ModelType> catalog)
{
    public static StudyLoader BuiltIn { get; } = new(BuiltInModels.All);

    /// <summary>A study file, with overrides of the form a.b=value.</summary>
    public Job Load(string path, params IEnumerable<string> overrides) =>
        Study.Read(StudySource.Load(path, overrides), catalog);

    /// <summary>The text of a study. If <paramref name="files"/> are given, no others are read.</summary>
    public Job Parse(string json, string name, string folder, Dictionary<string, byte[]>? files = null) =>
        Study.Read(StudySource.Parse(json, name, folder, files), catalog);
}
