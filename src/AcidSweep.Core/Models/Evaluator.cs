namespace AcidSweep.Core;

/// <summary>What a computation may depend on besides its parameters.</summary>
/// <param name="Seed">The study's seed.</param>
/// <param name="Index">The point's index.</param>
/// <param name="Stop">Set when the result is no longer wanted.</param>
internal readonly record struct PointContext(long Seed, long Index, CancellationToken Stop)
{
    /// <summary>With replicates, the point's own seed. It then decides the draws, and the index does not.</summary>
    public long? OwnSeed { get; init; }

    /// <summary>
    /// Whether the values are those of the call just before, and only other derivatives are wanted. A program is then
    /// not asked again.
    /// </summary>
    public bool IsFurtherPass { get; init; }

    /// <summary>The key of the stream for one dimension of a design. Points have the numbers from 0 up.</summary>
    public static ulong KeyOfDimension(long seed, int dimension) => RandomStream.Key((ulong)seed, -1 - dimension);

    /// <summary>The point's random stream with this number.</summary>
    public RandomStream Random(long stream = 0)
    {
        ulong pointKey = OwnSeed is { } own ? RandomStream.Key((ulong)own, 0) : RandomStream.Key((ulong)Seed, Index);
        return new(RandomStream.Key(pointKey, stream));
    }
}

/// <summary>
/// One worker's instance of a model. It may keep buffers or a process, but no result may depend on earlier points.
/// </summary>
internal abstract class Evaluator : IDisposable
{
    /// <summary>
    /// Computes the outputs from parameters that lie in their domains. An output that it leaves alone is missing;
    /// a derivative that does not exist is NaN.
    /// </summary>
    public abstract Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point)
        where T : unmanaged, IScalar<T>;

    /// <summary>
    /// The same, and how well each output is known. The outcome judges only values: the caller knows which derivatives
    /// it uses, and judges those. Errors of derivatives that are not checked are only lower limits.
    /// </summary>
    public virtual Outcome EvaluateWithErrors<T>(
        ReadOnlySpan<T> parameters,
        Span<T> outputs,
        Span<Uncertainty<T>> errors,
        CheckedDerivatives derivatives,
        in PointContext point
    )
        where T : unmanaged, IScalar<T>
    {
        errors.Fill(Uncertainty<T>.Unknown);
        return Evaluate(parameters, outputs, point);
    }

    public virtual void Dispose() { }
}

/// <summary>An evaluator that has files to store with a point's row.</summary>
internal interface IFileKeeper
{
    /// <summary>Those of its latest evaluation. The caller clears them.</summary>
    List<KeptFile> KeptFiles { get; }
}

/// <summary>No point can be solved with this model here, so the run should stop, not store failed rows.</summary>
internal sealed class ModelUnusableException(string message) : Exception(message);
