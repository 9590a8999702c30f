namespace AcidSweep.Counting;

/// <summary>The slopes of a mean.</summary>
/// <param name="ByRate">Against the rate of each move.</param>
/// <param name="ByLaw">Against the stationary law.</param>
/// <param name="Omitted">The size of what they leave out, for a change of the rates by their own size.</param>
internal sealed record ChainSlopes(double[] ByRate, double[] ByLaw, double Omitted);

/// <summary>
/// The slopes of a <see cref="VariateFit"/>'s estimate, with all posteriors and likelihood vectors held fixed. The
/// coefficients move too, which takes most of the scatter out. By the adjoint method, that adds the slopes at the fit's
/// own sample, each times the influence of its row. In truth the posteriors would move as well, but that only changes
/// the mean of the residual, which is small.
/// </summary>
/// <param name="basis">The fit's basis.</param>
/// <param name="system">Its equations.</param>
/// <param name="coefficients">Their solution.</param>
/// <param name="sample">Their rows.</param>
internal sealed class FitSlopes(
    VariateBasis basis,
    StreamingLeastSquares system,
    double[] coefficients,
    FitSample sample
)
{
    private readonly MoveSlopes moveSlopes = new(basis, coefficients[basis.FirstFunctionColumn..]);

    // Weighted sums over the averaged posteriors.
    private readonly double[] slopeSums = new double[basis.Observed.Chain.Moves.Length];
    private readonly double[] columnSums = new double[basis.Columns];

    /// <summary>
    /// Takes in posteriors of the average, and the columns that the basis has just evaluated at them.
    /// </summary>
    public void Add(PosteriorTable table, Span<Lanes> columns)
    {
        var weights = Lanes.Over(table.Weights);
        moveSlopes.Add(table, weights, slopeSums);
        for (int column = 0; column < columnSums.Length; column++)
        {
            columnSums[column] += LongVectors.Dot(columns.Strip(column), weights);
        }
    }

    /// <summary>The slopes so far. It overwrites the table.</summary>
    public ChainSlopes Result(PosteriorTable table)
    {
        // The first column is the constant 1, so its sum is that of the weights.
        double[] byRate = SmallAlgebra.Scaled(1 / columnSums[0], slopeSums);
        double[] adjoint = SmallAlgebra.Scaled(-1 / columnSums[0], columnSums);
        adjoint[0] = 0;
        system.SolveNormalEquations(adjoint);
        Span<Lanes> influences = stackalloc Lanes[Strips.Width];
        foreach (var saved in sample.Ordinary.Concat(sample.Extreme))
        {
            table.Restore(saved);
            Strips.Multiply(adjoint, basis.Columns, basis.Evaluate(table).Strip(0, basis.Columns), influences);

            // A row's weight enters the normal equations squared.
            Strips.MultiplyRows(influences, table.FitWeights);
            Strips.MultiplyRows(influences, table.FitWeights);
            moveSlopes.Add(table, influences, byRate);
        }

        var byLaw = new double[basis.Observed.Size];
        foreach (var (i, direction) in basis.Directions.Index())
        {
            SmallAlgebra.AddScaled(byLaw, coefficients[1 + i], direction);
        }

        return new(byRate, byLaw, Omitted(table));
    }

    /// <summary>
    /// The slope of the mean residual under one tilt of all posteriors, which stands in for their true move.
    /// </summary>
    private double Omitted(PosteriorTable table)
    {
        double change = 0;
        double weight = 0;
        foreach (var saved in sample.Ordinary)
        {
            table.Restore(saved);
            change -= WeightedResidual();
            table.Transform(posterior => Blur.Tilted(posterior, sample.TrialTilt, Blur.SmallestSize));
            change += WeightedResidual();
            weight += table.Weights.Sum();
        }

        return Math.Abs(change) / (weight * Blur.SmallestSize);

        double WeightedResidual() =>
            LongVectors.Dot(basis.Residuals(basis.Evaluate(table), coefficients), table.Weights);
    }
}

/// <summary>The posteriors that a fit was made on, and a tilt to try it with.</summary>
internal sealed record FitSample(double[] TrialTilt)
{
    public List<PosteriorTable.Saved> Ordinary { get; } = [];

    public List<PosteriorTable.Saved> Extreme { get; } = [];
}
