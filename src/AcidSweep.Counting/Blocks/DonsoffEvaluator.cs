namespace AcidSweep.Counting;

/// <summary>DOnSOff's information rate alone. Its blocks have the values without dark current.</summary>
internal sealed class DonsoffEvaluator<TLanes>(DonsoffModel model, ModelRequest request)
    : CountingEvaluator(model, request),
        IBlockEvaluator
    where TLanes : unmanaged, ILanes<TLanes>
{
    private readonly double tolerance = SolverSettings.Of(request).ToleranceOrDefault;
    private DonsoffBlock<TLanes>? collocation;

    public bool HasSlopeIn(int parameter) => false;

    public void Evaluate(PointBlock block)
    {
        block.Values[..block.Count].Fill(double.NaN);
        collocation ??= new(tolerance);
        collocation.Solve(block);
    }
}
