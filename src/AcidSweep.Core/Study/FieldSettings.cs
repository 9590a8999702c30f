using AcidSweep.Core;

namespace AcidSweep;

/// <summary>
/// Settings that only the models of one field understand. In a file they stand beside the other keys.
/// </summary>
public abstract class FieldSettings
{
    internal FieldSettings() { }

    /// <summary>Refuses settings that contradict each other, or that one of the study's models cannot use.</summary>
    internal abstract void Check(Study study, IEnumerable<ModelDefinition> models, Place place);
}

/// <summary>
/// What a field's setting is about. A kind of study takes the settings of the scopes that it can use.
/// </summary>
[Flags]
internal enum SettingScopes
{
    None = 0,

    /// <summary>Which method computes the values, and how finely.</summary>
    Method = 1,

    /// <summary>Data that outputs are computed from.</summary>
    Data = 2,
}
