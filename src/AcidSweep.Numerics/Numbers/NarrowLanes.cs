using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace AcidSweep.Numerics;

/// <summary>
/// Four doubles, with the arithmetic of <see cref="Lanes"/> to the last bit. Where registers are too narrow for eight,
/// a kernel with many live values is faster on these.
/// </summary>
internal readonly struct NarrowLanes(Vector256<double> vector) : ILanes<NarrowLanes>
{
    private readonly Vector256<double> vector = vector;

    /// <summary>Whether this processor should take them in place of <see cref="Lanes"/>.</summary>
    public static bool ArePreferred => !Vector512.IsHardwareAccelerated;

    /// <summary>The compiler drops what is done to the upper half.</summary>
    private Lanes Widened
    {
        [MethodImpl(AggressiveInlining)]
        get => new(Vector512.Create(vector, vector));
    }

    [MethodImpl(AggressiveInlining)]
    public static implicit operator NarrowLanes(double value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static NarrowLanes operator +(NarrowLanes a, NarrowLanes b) => new(a.vector + b.vector);

    [MethodImpl(AggressiveInlining)]
    public static NarrowLanes operator -(NarrowLanes a, NarrowLanes b) => new(a.vector - b.vector);

    [MethodImpl(AggressiveInlining)]
    public static NarrowLanes operator -(NarrowLanes a) => new(-a.vector);

    [MethodImpl(AggressiveInlining)]
    public static NarrowLanes operator *(NarrowLanes a, NarrowLanes b) => new(a.vector * b.vector);

    [MethodImpl(AggressiveInlining)]
    public static NarrowLanes operator *(double a, NarrowLanes b) => new(a * b.vector);

    [MethodImpl(AggressiveInlining)]
    public static NarrowLanes operator /(NarrowLanes a, NarrowLanes b) => new(a.vector / b.vector);

    [MethodImpl(AggressiveInlining)]
    public static NarrowLanes MultiplyAdd(NarrowLanes a, NarrowLanes b, NarrowLanes c) =>
        new(Vector256.MultiplyAddEstimate(a.vector, b.vector, c.vector));

    [MethodImpl(AggressiveInlining)]
    public static NarrowLanes ScaleTowards(NarrowLanes x, NarrowLanes target, out NarrowLanes doublings)
    {
        var scaled = Lanes.ScaleTowards(x.Widened, target.Widened, out var wideDoublings);
        doublings = new(wideDoublings.Vector.GetLower());
        return new(scaled.Vector.GetLower());
    }

    [MethodImpl(AggressiveInlining)]
    public static NarrowLanes Sqrt(NarrowLanes x) => new(Vector256.Sqrt(x.vector));

    [MethodImpl(AggressiveInlining)]
    public static NarrowLanes Exp(NarrowLanes x) => new(Lanes.Exp(x.Widened).Vector.GetLower());

    [MethodImpl(AggressiveInlining)]
    public static NarrowLanes Log(NarrowLanes x) => new(Lanes.Log(x.Widened).Vector.GetLower());

    [MethodImpl(AggressiveInlining)]
    public static NarrowLanes Round(NarrowLanes x) => new(Vector256.Round(x.vector));

    [MethodImpl(AggressiveInlining)]
    public static NarrowLanes Abs(NarrowLanes x) => new(Vector256.Abs(x.vector));

    [MethodImpl(AggressiveInlining)]
    public static NarrowLanes Max(NarrowLanes a, NarrowLanes b) => new(Vector256.Max(a.vector, b.vector));

    [MethodImpl(AggressiveInlining)]
    public static NarrowLanes IfLess(NarrowLanes a, NarrowLanes b, NarrowLanes then, NarrowLanes otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(a.vector, b.vector), then.vector, otherwise.vector));

    public double Largest() => Widened.Largest();
}
