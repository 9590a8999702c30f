using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace AcidSweep.Numerics;

/// <summary>
/// Sums over vectors of any scalar, which take plain values eight at a time. Unlike those of the runtime's library,
/// their order is the same on every processor.
/// </summary>
internal static class LongVectors
{
    public static T Sum<T>(ReadOnlySpan<T> vector)
        where T : unmanaged, IScalar<T>
    {
        var groups = Groups(vector);
        T sum = groups.IsEmpty ? 0.0 : Sum(groups);
        foreach (T entry in vector[(groups.Length * Lanes.Count)..])
        {
            sum += entry;
        }

        return sum;
    }

    public static T Dot<T>(ReadOnlySpan<T> a, ReadOnlySpan<T> b)
        where T : unmanaged, IScalar<T>
    {
        var groups = Groups(a);
        T sum = groups.IsEmpty ? 0.0 : Dot(groups, Groups(b));
        for (int i = groups.Length * Lanes.Count; i < a.Length; i++)
        {
            sum += a[i] * b[i];
        }

        return sum;
    }

    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b) =>
        Dot(Real.OverReadOnly(a), Real.OverReadOnly(b)).Value;

    /// <summary>Writes a multiple of a vector, which may be the target itself.</summary>
    public static void Scale<T>(T factor, ReadOnlySpan<T> vector, Span<T> target)
        where T : unmanaged, IScalar<T>
    {
        int done = Groups(vector).Length * Lanes.Count;
        if (done > 0)
        {
            Scale(factor.Value, Groups(vector), MemoryMarshal.Cast<T, Lanes>(target));
        }

        for (int i = done; i < vector.Length; i++)
        {
            target[i] = factor * vector[i];
        }
    }

    /// <summary>Multiplies each entry of the target by that of a vector.</summary>
    public static void Multiply<T>(Span<T> target, ReadOnlySpan<T> vector)
        where T : unmanaged, IScalar<T>
    {
        int done = Groups(vector).Length * Lanes.Count;
        if (done > 0)
        {
            Multiply(MemoryMarshal.Cast<T, Lanes>(target), Groups(vector));
        }

        for (int i = done; i < vector.Length; i++)
        {
            target[i] *= vector[i];
        }
    }

    /// <summary>Adds a multiple of a vector to the target.</summary>
    public static void AddScaled<T>(Span<T> target, T factor, ReadOnlySpan<T> vector)
        where T : unmanaged, IScalar<T>
    {
        int done = Groups(vector).Length * Lanes.Count;
        if (done > 0)
        {
            AddScaled(MemoryMarshal.Cast<T, Lanes>(target), factor.Value, Groups(vector));
        }

        for (int i = done; i < vector.Length; i++)
        {
            target[i] += factor * vector[i];
        }
    }

    [MethodImpl(Kernel.Hot)]
    public static double Dot(ReadOnlySpan<Lanes> a, ReadOnlySpan<Lanes> b)
    {
        Lanes sum = 0;
        for (int i = 0; i < a.Length; i++)
        {
            sum = Lanes.MultiplyAdd(a[i], b[i], sum);
        }

        return sum.Sum();
    }

    [MethodImpl(Kernel.Hot)]
    public static void AddScaled(Span<Lanes> target, double factor, ReadOnlySpan<Lanes> vector)
    {
        for (int i = 0; i < vector.Length; i++)
        {
            target[i] = Lanes.MultiplyAdd(factor, vector[i], target[i]);
        }
    }

    /// <summary>The whole groups of eight at the start. Numbers with derivatives have none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<Lanes> Groups<T>(ReadOnlySpan<T> vector)
        where T : unmanaged, IScalar<T> => typeof(T) == typeof(Real) ? MemoryMarshal.Cast<T, Lanes>(vector) : [];

    [MethodImpl(Kernel.Hot)]
    private static double Sum(ReadOnlySpan<Lanes> groups)
    {
        Lanes sum = 0;
        foreach (var group in groups)
        {
            sum += group;
        }

        return sum.Sum();
    }

    [MethodImpl(Kernel.Hot)]
    private static void Multiply(Span<Lanes> target, ReadOnlySpan<Lanes> vector)
    {
        for (int i = 0; i < vector.Length; i++)
        {
            target[i] *= vector[i];
        }
    }

    [MethodImpl(Kernel.Hot)]
    private static void Scale(double factor, ReadOnlySpan<Lanes> vector, Span<Lanes> target)
    {
        for (int i = 0; i < vector.Length; i++)
        {
            target[i] = factor * vector[i];
        }
    }
}
