namespace AcidSweep.Core;

/// <summary>
/// Everything that a study may name. Kinds, models, designs and settings are listed as prototypes: instances with
/// every key at its default, whose types say which keys there are.
/// </summary>
internal sealed record Catalog
{
    public required IReadOnlyList<Study> Kinds { get; init; }

    public required IReadOnlyList<ModelSpec> Models { get; init; }

    public required IReadOnlyList<Design> Designs { get; init; }

    public required IReadOnlyList<ISearchMethod> Optimizers { get; init; }

    public required FieldSettings Settings { get; init; }

    public required IReadOnlyList<IKindExtension> Extensions { get; init; }

    /// <summary>An instance with nothing set, not even the members that a user must set.</summary>
    public static T Prototype<T>() => (T)Key.CreateBlank(typeof(T));

    /// <summary>What to show of stored results. Of a kind that a later version added, only rows can be shown.</summary>
    public ReportPlan ReportOf(StudyShape shape) =>
        Kinds.FirstOrDefault(kind => kind.Kind == shape.Kind)?.Report(shape, this) ?? new([], new FirstRows());
}

/// <summary>What a field adds to a general kind of study. Each kind defines the extensions that it looks for.</summary>
internal interface IKindExtension;
