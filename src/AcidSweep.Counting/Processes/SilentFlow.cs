namespace AcidSweep.Counting;

/// <summary>The flow of a state between events, where it has no closed form.</summary>
internal static class SilentFlow
{
    /// <summary>Moves a state on by some time.</summary>
    /// <exception cref="WorkLimitException">The flow cannot be followed.</exception>
    public static void Advance<T, TField>(TField field, Span<T> state, double time)
        where T : unmanaged, IScalar<T>
        where TField : IVectorField<T>
    {
        if (!Flow.TryAdvance(field, state, time))
        {
            throw new WorkLimitException("the flow between two events is too stiff to follow, or not finite");
        }
    }
}
