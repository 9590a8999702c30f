using AcidSweep.Core;

namespace AcidSweep;

/// <summary>
/// What to compute: models, the points at which to solve them, and a kind of problem, which is the subclass. Its
/// properties are the keys of a study file.
/// </summary>
public abstract class Study
{
    /// <summary>The name of the kind that a study file need not state.</summary>
    internal const string DefaultKind = "sweep";

    internal Study() { }

    /// <summary>The heading of the report.</summary>
    [Key("title", "The heading of the report.", Standalone = true)]
    public string? Title { get; init; }

    /// <summary>Units for axis labels, by column.</summary>
    [Key("units", "Units for axis labels, by column.", MayBeEmpty = true, Standalone = true)]
    public IDictionary<string, string> Units { get; } = new OrderedDictionary<string, string>();

    /// <summary>The model: a name such as those that <c>acidsweep models</c> lists, or a specification.</summary>
    [Key("model", "The model: a name, or an object with its type and options.")]
    public ModelSpec? Model { get; init; }

    /// <summary>Instead of <see cref="Model"/>: models to compare, by the label that prefixes their columns.</summary>
    [Key("models", "Models to compare, by the label that prefixes their columns.")]
    public IDictionary<string, ModelSpec> Models { get; } = new OrderedDictionary<string, ModelSpec>();

    /// <summary>The parameters. Lists and ranges form a product, the last varying fastest.</summary>
    [Key(
        "parameters",
        "Numbers, lists, choices, ranges and expressions. Lists and ranges form a product, the last varying fastest.",
        MayBeEmpty = true
    )]
    public IDictionary<string, Values> Parameters { get; } = new OrderedDictionary<string, Values>();

    /// <summary>Fills the ranges made by <see cref="Values.Between"/>, or takes points from a table.</summary>
    [Key("design", "Samples choices and the ranges without count or step, or takes points from a table.")]
    public Design? Design { get; init; }

    /// <summary>
    /// How often each point is repeated. It adds the parameters <c>replicate</c>, from 0, and <c>seed</c>.
    /// </summary>
    [Key(
        "replicates",
        "Repeats every point, and adds the parameters 'replicate' and 'seed'.",
        Min = 1,
        Max = Limits.Replicates
    )]
    public int? Replicates { get; init; }

    /// <summary>With a point's index, it decides every random draw.</summary>
    [Key("seed", "With the index, it decides every random draw.", Min = 0, Standalone = true)]
    public long Seed { get; init; }

    /// <summary>The relative accuracy. The default is each solver's own.</summary>
    [Key(
        "tolerance",
        "Relative accuracy. 'acidsweep models' gives each model's default.",
        Above = 0,
        Below = 1,
        Standalone = true
    )]
    public double? Tolerance { get; init; }

    /// <summary>Settings that only the models of one field understand.</summary>
    public FieldSettings? Settings { get; init; }

    /// <summary>The kind's name under a study file's "kind".</summary>
    internal abstract string Kind { get; }

    /// <summary>Which of a field's settings the kind can use.</summary>
    internal virtual SettingScopes Scopes => SettingScopes.None;

    /// <summary>Checks the study, and lays out its work.</summary>
    /// <exception cref="InputException">The study is not valid.</exception>
    internal abstract StudyPlan Plan(StudyContext context);

    /// <summary>What to show of stored results of this kind. It is asked of a prototype, so it uses no key.</summary>
    internal virtual ReportPlan Report(StudyShape shape, Catalog catalog) => ReportPlan.OfValues(shape);
}
