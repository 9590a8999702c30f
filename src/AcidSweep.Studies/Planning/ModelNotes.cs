namespace AcidSweep.Studies;

/// <summary>What the user should hear about a study's models, once they are tied to its parameters.</summary>
internal static class ModelNotes
{
    public static IEnumerable<string> Of(IReadOnlyList<BoundModel> models, ParameterSpace space, ParameterUses uses)
    {
        foreach (string note in models.SelectMany(model => model.Definition.Notes))
        {
            yield return note;
        }

        if (models.Any(model => model.Definition.KeepsFiles && !model.Request.KeepsFiles))
        {
            yield return "only a sweep stores the files under 'keep'";
        }

        // Other models refuse a parameter that nothing uses.
        List<string> ignored = uses.IncludeAll ? [.. space.Names.Where(IsIgnored)] : [];
        if (space.Replication is not null && !IsIgnored(Replication.ReplicateName))
        {
            ignored.Remove(Replication.SeedName);
        }
        else if (space.Replication is not null)
        {
            ignored.Remove(Replication.ReplicateName);
        }

        if (ignored.Count > 0)
        {
            string placeholders = Spelling.Shorten(string.Join(", ", ignored.Select(name => $"{{{name}}}")));
            yield return $"no argument or template has {placeholders}, so the program never sees that";
        }

        bool IsIgnored(string name) =>
            !uses.AsNumbers.Contains(name) && !models.Any(model => model.Definition.Reads(name));
    }
}
