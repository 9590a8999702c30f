namespace AcidSweep.Studies;

/// <summary>
/// Holds the names that a study gives against those that it uses. A misspelling makes one name unused and another
/// missing, and is reported once.
/// </summary>
/// <param name="declared">Every name that has a value, apart from the models' defaults.</param>
/// <param name="uses">The names that are used.</param>
/// <param name="mistakes">Takes what is wrong.</param>
internal sealed class NameCheck(IReadOnlyCollection<string> declared, ParameterUses uses, Mistakes mistakes)
{
    private readonly string[] lacking = [.. uses.AsNumbers.Except(declared)];

    /// <summary>Makes every check.</summary>
    /// <param name="named">The places of the study's own parameters and variables, whose keys are their names.</param>
    /// <param name="given">Its entries under "parameters".</param>
    /// <param name="parameters">The place of that key.</param>
    public void Run(IEnumerable<Place> named, GivenParameter[] given, Place parameters)
    {
        var unknown = given.SelectMany(RefuseUnknownNames).ToHashSet();
        HashSet<string> misspelt = [];

        // A parameter that nothing uses is most likely a misspelling of one that has a default.
        foreach (var stray in named.Where(IsUnused))
        {
            string? meant = Spelling.Meant(stray.Key, lacking);
            if (meant is not null)
            {
                misspelt.Add(meant);
            }

            if (meant is null || !unknown.Contains(meant))
            {
                string cause = Spelling.Unknown("parameter", stray.Key, lacking);
                mistakes.Add(stray.Error($"no model or expression uses the {cause}"));
            }
        }

        var wanted = uses.Wanted.DistinctBy(parameter => parameter.Name);
        var required = wanted.Where(parameter => parameter.Default is null).Select(parameter => parameter.Name);
        foreach (string name in required.Intersect(lacking).Except(misspelt))
        {
            mistakes.Add(parameters.Error($"missing parameter '{name}': the model has no default for it"));
        }
    }

    private bool IsUnused(Place parameter) =>
        !uses.MayInclude(parameter.Key) && !ExpressionParser.IsConstant(parameter.Key);

    /// <summary>Refuses the names in a parameter's expression that nothing gives a value, and returns them.</summary>
    private string[] RefuseUnknownNames(GivenParameter parameter)
    {
        if (parameter.Formula is not { } formula)
        {
            return [];
        }

        string[] unknown = [.. formula.Names.Except(declared).Except(uses.Wanted.Select(wanted => wanted.Name))];
        var defaults = uses.Wanted.Where(wanted => wanted.Default is not null).Select(wanted => wanted.Name);
        foreach (string name in unknown)
        {
            string cause = Spelling.Unknown("parameter", name, declared.Union(defaults).Except([parameter.Name]));
            bool mayBeText = uses.IncludeAll && formula.Text.Trim() == name;
            string hint = mayBeText ? $" (text goes in a list: [\"{Spelling.Shorten(name)}\"])" : "";
            mistakes.Add(parameter.Place.Error($"in '{parameter.Name}': {cause}{hint}"));
        }

        return unknown;
    }
}
