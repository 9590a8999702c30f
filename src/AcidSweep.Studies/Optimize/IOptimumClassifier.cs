namespace AcidSweep.Studies;

/// <summary>
/// Names the class of an optimum, from which of the variables their upper bounds hold; or gives null.
/// </summary>
internal delegate string? ClassOfOptimum(ReadOnlySpan<bool> heldByMax);

/// <summary>A column of text that a field adds to optimizations whose variables it recognizes.</summary>
internal interface IOptimumClassifier : IKindExtension
{
    /// <summary>The column's name.</summary>
    string Quantity { get; }

    /// <summary>How to classify optima in these variables, or null if it has nothing to say of them.</summary>
    ClassOfOptimum? For(IReadOnlyList<BoundVariable> variables);

    /// <summary>The map of one model's classes in stored results, or null if they do not have its column.</summary>
    ClassMap? MapOf(TableSchema main, string? model);
}
