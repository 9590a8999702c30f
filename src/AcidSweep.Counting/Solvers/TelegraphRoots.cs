using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The roots ω₁ &lt; 1 &lt; ω₂ of the telegraph filter's drift k_on − (1 + k_on + k_off)p + p² at gain 1, with their
/// differences, each free of cancellation.
/// </summary>
internal readonly struct TelegraphRoots<T>
    where T : unmanaged, IArithmetic<T>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TelegraphRoots(T on, T off)
    {
        T excess = on - 1.0 + off;
        Gap = T.Sqrt(T.MultiplyAdd(excess, excess, 4.0 * off));
        T large = 0.5 * (Gap + T.IfLess(excess, 0.0, -excess, excess)),
            small = off / large;
        Over = T.IfLess(excess, 0.0, small, large);
        Under = T.IfLess(excess, 0.0, large, small);
        Low = on / (Over + 1.0);
    }

    /// <summary>ω₁, the On probability after a long silence.</summary>
    public T Low { get; }

    /// <summary>ω₂ − ω₁.</summary>
    public T Gap { get; }

    /// <summary>ω₂ − 1.</summary>
    public T Over { get; }

    /// <summary>1 − ω₁.</summary>
    public T Under { get; }
}
