namespace AcidSweep.Numerics;

/// <summary>An autonomous differential equation.</summary>
internal interface IVectorField<T>
{
    /// <summary>Writes the time derivative of a state.</summary>
    void Rate(ReadOnlySpan<T> state, Span<T> rate);
}
