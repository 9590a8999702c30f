namespace AcidSweep.Core;

/// <summary>
/// Makes a property a key of the study file. This one declaration serves reading, writing, the schema, and the checks
/// of one value by itself, so a kind, a model or a design needs no code for those.
/// </summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class KeyAttribute(string name, string description) : Attribute
{
    public string Name => name;

    public string Description => description;

    public bool Required { get; set; }

    /// <summary>Whether no other key needs it, so that the others can still be checked if it is wrong.</summary>
    public bool Standalone { get; set; }

    /// <summary>Whether a file may give an empty list or object, which is otherwise taken for a mistake.</summary>
    public bool MayBeEmpty { get; set; }

    /// <summary>Whether a file must give a list even for one item.</summary>
    public bool AlwaysList { get; set; }

    /// <summary>Whether a file may list a dictionary's names alone. Each entry then has its defaults.</summary>
    public bool NamesSuffice { get; set; }

    /// <summary>The least value of a whole number.</summary>
    public long Min { get; set; } = long.MinValue;

    /// <summary>The largest value of a whole number.</summary>
    public long Max { get; set; } = long.MaxValue;

    /// <summary>A real number must be strictly above this.</summary>
    public double Above { get; set; } = double.NegativeInfinity;

    /// <summary>A real number must be strictly below this.</summary>
    public double Below { get; set; } = double.PositiveInfinity;

    /// <summary>For a field's setting: the kinds with this scope take it.</summary>
    public SettingScopes Scope { get; set; }

    /// <summary>What a whole number must be, as the end of a sentence.</summary>
    public string WholeRange => Invariant($"a whole number from {Min} to {Max}");

    /// <summary>What a real number must be, as the end of a sentence.</summary>
    public string RealRange =>
        (double.IsFinite(Above), double.IsFinite(Below)) switch
        {
            (true, true) => Invariant($"above {Above} and below {Below}"),
            (true, false) => Invariant($"above {Above}"),
            (false, true) => Invariant($"below {Below}"),
            (false, false) => "a finite number",
        };
}
