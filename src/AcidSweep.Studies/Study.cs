namespace AcidSweep.Studies;

/// <summary>A checked study: a pure function from an index to rows. It is immutable, and shared by all workers of a process.</summary>
internal static class Study
{
    private static readonly StudyKind[] Kinds =
    [
        Sweep.Kind,
        Optimization.Kind,
        Nullcline.Kind,
        Distribution.Kind,
        Paths.Simulate,
        Paths.Filter,
    ];

    public static IEnumerable<string> CommonKeys =>
        ["$schema", "title", "units", "kind", "model", "models", "parameters", "design", "seed", "tolerance"];

    public static IEnumerable<StudyKind> AllKinds => Kinds;

    /// <exception cref="InputException">The study is not valid.</exception>
    public static Job Read(StudySource source, IReadOnlyList<ModelType> catalog)
    {
        var root = source.Root;
        string name = root["kind"]?.Choice("kind", Kinds.Select(kind => kind.Name)) ?? Sweep.Kind.Name;
        var kind = Array.Find(Kinds, kind => kind.Name == name)!;
        foreach (var member in root.Members.Where(member => !kind.Keys.Contains(member.Key)))
        {
            if (Array.Find(Kinds, other => other.Keys.Contains(member.Key)) is { } other)
            {
                throw member.Error(
                    $"the key '{member.Key}' does not apply to the kind '{name}'; it belongs to \"kind\": \"{other.Name}\""
                );
            }
        }

        root.Allow(CommonKeys.Concat(kind.Keys));
        return kind.Read(new(source, catalog, name));
    }
}

/// <summary>A value of "kind", with the keys that it adds and its reader.</summary>
internal sealed record StudyKind(string Name, string[] Keys, Func<StudyReader, Job> Read);
