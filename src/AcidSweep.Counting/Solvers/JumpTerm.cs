using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The jump's part of the generator applied to each Chebyshev polynomial in turn: Dⱼ = λ̂·(Tⱼ(x + jump) − Tⱼ(x)). Under
/// a large dark current the jump is tiny and that difference would cancel, so it has a recurrence of its own:
/// Dⱼ₊₁ = 2(x + jump)·Dⱼ + 2D₁·Tⱼ(x) − Dⱼ₋₁.
/// </summary>
/// <param name="Current">Dⱼ.</param>
/// <param name="Previous">Dⱼ₋₁.</param>
/// <param name="TwiceTarget">2(x + jump).</param>
/// <param name="TwiceFirst">2D₁.</param>
internal readonly record struct JumpTerm<T>(T Current, T Previous, T TwiceTarget, T TwiceFirst)
    where T : unmanaged, IArithmetic<T>
{
    /// <summary>Starts at j = 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public JumpTerm(T x, in FilterPoint<T> point)
        : this(point.Intensity * point.Jump, 0.0, 2.0 * (x + point.Jump), 2.0 * point.Intensity * point.Jump) { }

    /// <summary>Goes on to j + 1, given Tⱼ(x).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public JumpTerm<T> Next(T polynomial)
    {
        T next = T.MultiplyAdd(TwiceTarget, Current, (TwiceFirst * polynomial) - Previous);
        return new(next, Current, TwiceTarget, TwiceFirst);
    }
}
