using System.Runtime.CompilerServices;
using static AcidSweep.Counting.BinaryInputModel;

namespace AcidSweep.Counting;

/// <summary>
/// Telegraphs with dark current, at the sizes and with the errors of <see cref="GeneratorCollocation"/>.
/// </summary>
internal sealed class DarkCurrentBlock<T>(double tolerance) : CollocationBlock<T>(tolerance)
    where T : unmanaged, ILanes<T>
{
    protected override int MaxSize => 64;

    protected override bool Suits(PointBlock block, int point) =>
        block.Parameter(Dark)[point] is > 0 and < double.PositiveInfinity;

    [MethodImpl(Kernel.Hot)]
    protected override void ChooseFirstSizes(PointBlock block, ReadOnlySpan<int> points, Span<int> sizes)
    {
        T halfWidths = FiltersOf(block, points).HalfWidth;
        double logOfTolerance = Math.Log(Tolerance);
        for (int lane = 0; lane < points.Length; lane++)
        {
            sizes[points[lane]] = GeneratorCollocation.FirstSize(
                LaneAccess<T>.Of(ref halfWidths)[lane],
                logOfTolerance
            );
        }
    }

    [MethodImpl(Kernel.Hot)]
    protected override (T Rate, T Error) SolveAt(int size, PointBlock block, ReadOnlySpan<int> points)
    {
        var (mean, residual) = GeneratorLanes.Solve(FiltersOf(block, points), size, Workspace);
        return (mean, GeneratorCollocation.ErrorOf(T.Abs(mean), residual));
    }

    protected override int NextSize(int size, double relativeError) =>
        GeneratorCollocation.NextSize(size, relativeError, Tolerance);

    [MethodImpl(Kernel.Hot)]
    private static ScalarFilter<T> FiltersOf(PointBlock block, ReadOnlySpan<int> points) =>
        new(
            Scaled(block, KOn, points),
            Scaled(block, KOff, points),
            Scaled(block, Dark, points),
            Quantity.InformationRate
        );
}
