namespace AcidSweep.Studies;

/// <summary>A sample of a <see cref="ModelProblem"/>, with what the model said there.</summary>
internal sealed record ModelSample(double[] At, double[] Values, double[][] Gradients, double Noise)
    : Sample(At, Values, Gradients, Noise)
{
    /// <summary>The outputs, with the errors that the model states; those are NaN if it states none.</summary>
    public required Inexact<Real>[] Outputs { get; init; }

    public required Outcome Outcome { get; init; }

    /// <summary>The steps of the differences that stand in for slopes which do not exist, if there are any.</summary>
    public required double[]? SingularSteps { get; init; }

    /// <summary>Whether the true slope is infinite or undefined, so that a difference only gave its sign.</summary>
    public bool IsSingular(int coordinate) => SingularSteps?[coordinate] > 0;
}
