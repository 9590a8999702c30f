using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace AcidSweep.Counting;

/// <summary>
/// A row of a <see cref="SilentTransition"/> of DOnSOff: the chance to be in each state without an event so far, and
/// that of an event. Written out like this, a whole matrix stays in registers.
/// </summary>
internal readonly record struct Chances<T>(T Off, T FirstOn, T SecondOn, T Event)
    where T : unmanaged, ILanes<T>
{
    public T Survival
    {
        [MethodImpl(AggressiveInlining)]
        get => Off + FirstOn + SecondOn;
    }

    /// <summary>This times a factor, plus another row.</summary>
    [MethodImpl(AggressiveInlining)]
    public Chances<T> MultiplyAdd(T factor, in Chances<T> other) =>
        new(
            T.MultiplyAdd(factor, Off, other.Off),
            T.MultiplyAdd(factor, FirstOn, other.FirstOn),
            T.MultiplyAdd(factor, SecondOn, other.SecondOn),
            T.MultiplyAdd(factor, Event, other.Event)
        );

    [MethodImpl(AggressiveInlining)]
    public Chances<T> Times(T factor) => new(factor * Off, factor * FirstOn, factor * SecondOn, factor * Event);

    /// <summary>Rescaled to sum 1.</summary>
    [MethodImpl(AggressiveInlining)]
    public Chances<T> Normalized() => Times(1.0 / (Survival + Event));

    /// <summary>The chances after a further transition. An event in either counts as an event.</summary>
    [MethodImpl(AggressiveInlining)]
    public Chances<T> Then(in Transition<T> next)
    {
        var sum = next.FromOff.MultiplyAdd(Off, new(default, default, default, Event));
        sum = next.FromFirstOn.MultiplyAdd(FirstOn, sum);
        return next.FromSecondOn.MultiplyAdd(SecondOn, sum);
    }
}

/// <summary>The chances from each of the three states.</summary>
internal readonly record struct Transition<T>(Chances<T> FromOff, Chances<T> FromFirstOn, Chances<T> FromSecondOn)
    where T : unmanaged, ILanes<T>;
