namespace AcidSweep.Studies;

/// <summary>
/// An output that a field offers for a sweep of two models together, such as a distance between them.
/// </summary>
internal interface IModelComparison : IKindExtension
{
    Output Output { get; }

    bool AppliesTo(ModelDefinition first, ModelDefinition second);

    /// <summary>The value at a point, from the values of all slots. The outcome's error is the value's.</summary>
    (double Value, Outcome Outcome) Compute(
        BoundModel first,
        BoundModel second,
        double[] values,
        in PointContext point
    );
}
