using System.Runtime.CompilerServices;
using static AcidSweep.Counting.BinaryInputModel;

namespace AcidSweep.Counting;

/// <summary>
/// Collocates the information rates of a block's binary inputs, one in each lane. A point's size depends on that point
/// alone, and points of one size share a vector. Those that need many polynomials or several attempts are left to the
/// solvers for one point, which pivot and adapt further.
/// </summary>
internal abstract class CollocationBlock<T>(double tolerance)
    where T : unmanaged, ILanes<T>
{
    /// <summary>In place of a size, for a point that has no attempt to come.</summary>
    protected const int None = 0;

    /// <summary>Every size is a multiple of this.</summary>
    protected const int SizeStep = 2;

    private const int MaxAttempts = 3;

    private readonly int[] nextSizes = new int[PointBlock.Capacity];
    private readonly int[] attempts = new int[PointBlock.Capacity];

    protected double Tolerance => tolerance;

    protected Workspace Workspace { get; } = new();

    /// <summary>The most polynomials, beyond which lanes gain nothing.</summary>
    protected abstract int MaxSize { get; }

    /// <summary>Solves the points that it can, and leaves all others as they are.</summary>
    public void Solve(PointBlock block)
    {
        int width = LaneAccess<T>.Width;
        Span<int> chosen = stackalloc int[block.Count];
        nextSizes.AsSpan(0, block.Count).Clear();
        attempts.AsSpan(0, block.Count).Clear();
        var suited = chosen[..ListSuited(block, chosen)];
        for (int first = 0; first < suited.Length; first += width)
        {
            Workspace.Mark = 0;
            ChooseFirstSizes(block, suited[first..Math.Min(first + width, suited.Length)], nextSizes);
        }

        // A further attempt is at a larger size, so it is still to come.
        for (int size = SizeStep; size <= MaxSize; size += SizeStep)
        {
            var due = chosen[..ListOfSize(size, chosen)];
            Arrange(due);
            for (int first = 0; first < due.Length; first += width)
            {
                Workspace.Mark = 0;
                Attempt(block, due[first..Math.Min(first + width, due.Length)], size);
            }
        }
    }

    /// <summary>A rate of some points, over their gains.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected static T Scaled(PointBlock block, int parameter, ReadOnlySpan<int> points) =>
        LaneAccess<T>.Gather(block.Parameter(parameter), points) / LaneAccess<T>.Gather(block.Parameter(Gain), points);

    /// <summary>Whether it solves a point whose two rates and gain are positive.</summary>
    protected abstract bool Suits(PointBlock block, int point);

    /// <summary>Sets the sizes of up to a vector of points.</summary>
    protected abstract void ChooseFirstSizes(PointBlock block, ReadOnlySpan<int> points, Span<int> sizes);

    /// <summary>Puts points of like cost next to each other.</summary>
    protected virtual void Arrange(Span<int> points) { }

    /// <summary>The rates of up to a vector of points at gain 1, with their estimated errors.</summary>
    protected abstract (T Rate, T Error) SolveAt(int size, PointBlock block, ReadOnlySpan<int> points);

    protected abstract int NextSize(int size, double relativeError);

    private int ListSuited(PointBlock block, Span<int> points)
    {
        var on = block.Parameter(KOn);
        var off = block.Parameter(KOff);
        var gain = block.Parameter(Gain);
        int count = 0;
        for (int i = 0; i < points.Length; i++)
        {
            bool switches = TelegraphSeries.Covers(on[i] / gain[i]) && TelegraphSeries.Covers(off[i] / gain[i]);
            if (switches && gain[i] > 0 && Suits(block, i))
            {
                points[count++] = i;
            }
        }

        return count;
    }

    private int ListOfSize(int size, Span<int> points)
    {
        var sizes = nextSizes.AsSpan(0, points.Length);
        int count = 0;
        for (int i = sizes.IndexOf(size); i >= 0 && i < sizes.Length; i++)
        {
            points[count] = i;
            count += sizes[i] == size ? 1 : 0;
        }

        return count;
    }

    private void Attempt(PointBlock block, ReadOnlySpan<int> points, int size)
    {
        var (rates, errors) = SolveAt(size, block, points);
        for (int lane = 0; lane < points.Length; lane++)
        {
            int point = points[lane];
            double rate = LaneAccess<T>.Of(ref rates)[lane];
            double error = LaneAccess<T>.Of(ref errors)[lane];
            if (rate > 0 && error <= tolerance * rate)
            {
                double gain = block.Parameter(Gain)[point];
                block.Values[point] = gain * rate;
                block.Error(0)[point] = gain * error;
                block.Allowed[point] = gain * (tolerance * rate);
                block.Methods[point] = GeneratorCollocation.Method;
            }
            else if (++attempts[point] < MaxAttempts)
            {
                nextSizes[point] = NextSize(size, error / Math.Abs(rate));
            }
        }
    }
}
