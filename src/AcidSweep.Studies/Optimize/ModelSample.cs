namespace AcidSweep.Studies;

/// <summary>A sample of a <see cref="ModelProblem"/>, with what the model said there.</summary>
internal sealed record ModelSample(double[] At, double[] Values, double[][] Gradients, double Noise)
    : Sample(At, Values, Gradients, Noise)
{
    public required double[] Outputs { get; init; }

    public required Outcome Outcome { get; init; }

    /// <summary>The coordinates for which <see cref="IsSingular"/> holds, if there are any.</summary>
    public required List<int>? Singular { get; init; }

    /// <summary>Whether the true slope is infinite or undefined, so that a difference only gave its sign.</summary>
    public bool IsSingular(int coordinate) => Singular is not null && Singular.Contains(coordinate);
}
