using System.Runtime.CompilerServices;
using static AcidSweep.Counting.BinaryInputModel;

namespace AcidSweep.Counting;

/// <summary>
/// DOnSOff without dark current, with the chart and the errors of <see cref="PosteriorCollocation"/>.
/// </summary>
internal sealed class DonsoffBlock<T>(double tolerance) : CollocationBlock<T>(tolerance)
    where T : unmanaged, ILanes<T>
{
    private const int FewestPolynomials = 8;
    private const int FewestNodesPerPanel = 8;

    // What the first look at each point has shown.
    private readonly double[] panels = new double[PointBlock.Capacity];
    private readonly double[] lowOffsets = new double[PointBlock.Capacity];
    private readonly double[] highOffsets = new double[PointBlock.Capacity];

    protected override int MaxSize => 40;

    protected override bool Suits(PointBlock block, int point) =>
        block.Parameter(Dark)[point] == 0 && block.Parameter(DonsoffModel.Split)[point] is > 0 and < 1;

    protected override void ChooseFirstSizes(PointBlock block, ReadOnlySpan<int> points, Span<int> sizes)
    {
        var chains = ChainsOf(block, points);
        T panelCounts = chains.CountPanels();
        var (low, high) = PosteriorLanes.GuessOffsets<T>(chains.Gaps(FewestNodesPerPanel, panelCounts, Workspace));
        for (int lane = 0; lane < points.Length; lane++)
        {
            int point = points[lane];
            var axis = new ShareAxis(LaneAccess<T>.Of(ref low)[lane], LaneAccess<T>.Of(ref high)[lane]);
            lowOffsets[point] = axis.LowOffset;
            highOffsets[point] = axis.HighOffset;
            panels[point] = LaneAccess<T>.Of(ref panelCounts)[lane];
            double size = Math.Max(PosteriorRefinement.GuessSize(axis, Tolerance), FewestPolynomials);
            bool isSpanned = panels[point] < DonsoffLanes<T>.MaxPanels && size <= MaxSize;
            sizes[point] = isSpanned ? SizeStep * (int)Math.Ceiling(size / SizeStep) : None;
        }
    }

    protected override void Arrange(Span<int> points)
    {
        Span<int> panelCounts = stackalloc int[points.Length];
        for (int i = 0; i < points.Length; i++)
        {
            panelCounts[i] = (int)panels[points[i]];
        }

        panelCounts.Sort(points);
    }

    /// <summary>
    /// A layer that needs more polynomials also needs more nodes over the gap, so the two grow together. The rule for
    /// testing has half as many nodes again, so that the residual shows the first one's error too.
    /// </summary>
    protected override (T Rate, T Error) SolveAt(int size, PointBlock block, ReadOnlySpan<int> points)
    {
        var chains = ChainsOf(block, points);
        T panelCounts = LaneAccess<T>.Gather(panels, points);
        int nodes = Math.Max(FewestNodesPerPanel, size / 2);
        var solving = chains.Gaps(nodes, panelCounts, Workspace);
        var testing = chains.Gaps(nodes + (nodes / 2), panelCounts, Workspace);
        var axis = new LaneAxis<T>(LaneAccess<T>.Gather(lowOffsets, points), LaneAccess<T>.Gather(highOffsets, points));
        var (reward, residual) = PosteriorLanes.Solve<T>(solving, testing, axis, size, Workspace);

        // Both On stages have the intensity 1, so the reward's terms are of that size.
        T errorPerEvent = (PosteriorCollocation.ResidualSafety * residual) + PosteriorCollocation.RoundingError;
        return (chains.MeanIntensity * reward, chains.MeanIntensity * errorPerEvent);
    }

    protected override int NextSize(int size, double relativeError) => size + (2 * SizeStep);

    [MethodImpl(Kernel.Hot)]
    private DonsoffLanes<T> ChainsOf(PointBlock block, ReadOnlySpan<int> points)
    {
        T split = LaneAccess<T>.Gather(block.Parameter(DonsoffModel.Split), points);
        return new(Scaled(block, KOn, points), Scaled(block, KOff, points), split, Workspace);
    }
}
