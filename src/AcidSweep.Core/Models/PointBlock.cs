namespace AcidSweep.Core;

/// <summary>An evaluator with one output that is faster on many points at once, each in a lane of a vector.</summary>
internal interface IBlockEvaluator
{
    /// <summary>Whether a block may ask for the slope in the parameter at this position.</summary>
    bool HasSlopeIn(int parameter);

    /// <summary>
    /// Solves the points that it can make ok, and declines the others by giving them the value NaN. The parameters may
    /// lie outside their domains. No point's result may depend on another point, or on its place in the block.
    /// </summary>
    void Evaluate(PointBlock block);
}

/// <summary>Some points of one model and their results, by column. All columns have room for whole vectors.</summary>
/// <param name="slots">The number of the study's parameters.</param>
/// <param name="slotOfParameter">The slot of each of the model's parameters.</param>
/// <param name="directions">The positions of the model's parameters in which a slope is wanted.</param>
internal sealed class PointBlock(int slots, int[] slotOfParameter, int[] directions)
{
    /// <summary>
    /// Enough points to fill most vectors with ones of like cost, and few enough to stay in the cache.
    /// </summary>
    public const int Capacity = 512;

    private readonly AlignedBuffer inputs = NewColumns(slots);
    private readonly AlignedBuffer results = NewColumns(1 + directions.Length);
    private readonly AlignedBuffer errors = NewColumns(1 + directions.Length);
    private readonly AlignedBuffer allowed = NewColumns(1);
    private readonly string[] methods = new string[Capacity];

    /// <summary>The number of points. Cells beyond it mean nothing.</summary>
    public int Count { get; set; }

    public ReadOnlySpan<int> Directions => directions;

    /// <summary>The output.</summary>
    public Span<double> Values => Result(0);

    /// <summary>The error that the output may have.</summary>
    public Span<double> Allowed => allowed.Doubles;

    public Span<string> Methods => methods;

    public Span<double> Slot(int slot) => Column(inputs, slot);

    public Span<double> Parameter(int position) => Slot(slotOfParameter[position]);

    /// <summary>Result 0 is the output, and its slopes follow in the order of <see cref="Directions"/>.</summary>
    public Span<double> Result(int position) => Column(results, position);

    /// <summary>The estimated errors of a <see cref="Result"/>.</summary>
    public Span<double> Error(int position) => Column(errors, position);

    private static AlignedBuffer NewColumns(int count) => new(count * Lanes.VectorsFor(Capacity));

    private static Span<double> Column(AlignedBuffer columns, int position) =>
        columns.Doubles.Slice(position * Capacity, Capacity);
}
