using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The roots ω₁ &lt; 1 &lt; ω₂ of the telegraph filter's drift k_on − (1 + k_on + k_off)p + p² at gain 1, which is
/// eq. (40) of Sinzger-D'Angelo and Koeppl. They and their differences are each free of cancellation.
/// </summary>
internal readonly struct TelegraphRoots<T>
    where T : unmanaged, IArithmetic<T>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public TelegraphRoots(T on, T off)
    {
        // The roots' distances from 1 have the difference k_on + k_off − 1 and the product k_off. So the larger is a
        // sum of positive numbers, and the smaller a quotient.
        T difference = on - 1.0 + off;
        Gap = T.Sqrt(T.MultiplyAdd(difference, difference, 4.0 * off));
        T larger = 0.5 * (Gap + T.IfLess(difference, 0.0, -difference, difference));
        T smaller = off / larger;
        HighMinusOne = T.IfLess(difference, 0.0, smaller, larger);
        OneMinusLow = T.IfLess(difference, 0.0, larger, smaller);

        // The product of the roots themselves is k_on.
        Low = on / (HighMinusOne + 1.0);
    }

    /// <summary>ω₁, the On probability after a long silence.</summary>
    public T Low { get; }

    /// <summary>ω₂ − ω₁.</summary>
    public T Gap { get; }

    /// <summary>ω₂ − 1.</summary>
    public T HighMinusOne { get; }

    /// <summary>1 − ω₁.</summary>
    public T OneMinusLow { get; }
}
