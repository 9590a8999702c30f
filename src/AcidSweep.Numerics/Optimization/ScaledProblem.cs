namespace AcidSweep.Numerics;

/// <summary>
/// Another problem with each coordinate divided by its scale, so that a step of 1 is a large one. The descents and the
/// check work in such coordinates, which is what frees them from the user's units.
/// </summary>
internal sealed class ScaledProblem : IProblem
{
    private readonly IProblem original;

    /// <summary>With scales of 1, as logarithms have, samples pass through unchanged.</summary>
    private readonly bool isIdentity;

    public ScaledProblem(IProblem original, double[] scales)
    {
        this.original = original;
        Scales = scales;
        isIdentity = !scales.AsSpan().ContainsAnyExcept(1);
        Lower = isIdentity ? original.Lower : Divided(original.Lower);
        Upper = isIdentity ? original.Upper : Divided(original.Upper);
    }

    public double[] Scales { get; }

    /// <summary>This problem, or the original where that is the same, which spares a cheap search a detour.</summary>
    public IProblem Direct => isIdentity ? original : this;

    public double[] Lower { get; }

    public double[] Upper { get; }

    public bool IsClosedForm => original.IsClosedForm;

    /// <summary>The original problem's sample, from which one of this problem was made.</summary>
    public Sample Unscale(Sample sample) => isIdentity ? sample : ((ScaledSample)sample).Original;

    public Sample Scale(Sample sample)
    {
        if (isIdentity)
        {
            return sample;
        }

        double[][] gradients = Array.ConvertAll(sample.Gradients, Multiplied);
        return new ScaledSample(sample)
        {
            At = Divided(sample.At),
            Gradients = gradients,
            DifferenceSteps = sample.DifferenceSteps is { } steps ? Divided(steps) : null,
        };
    }

    /// <summary>A step of this problem, as one of the original.</summary>
    public double[] UnscaleStep(double[] step) => Multiplied(step);

    /// <summary>A Hessian of this problem, as one of the original.</summary>
    public double[] UnscaleHessian(double[] hessian) =>
        [.. hessian.Select((entry, k) => entry / Scales[k / Scales.Length] / Scales[k % Scales.Length])];

    public double[] ScaleHessian(double[] hessian) =>
        [.. hessian.Select((entry, k) => entry * Scales[k / Scales.Length] * Scales[k % Scales.Length])];

    public Sample? Evaluate(double[] at) => original.Evaluate(OriginalPoint(at)) is { } sample ? Scale(sample) : null;

    public bool RunsSideBySide => original.RunsSideBySide;

    public void Expect(IEnumerable<double[]> points) => original.Expect(points.Select(OriginalPoint));

    public double[]?[] Screen(IEnumerable<double[]> candidates) => original.Screen(candidates.Select(OriginalPoint));

    public double[] Hessian(double[] at, double[] multipliers) =>
        ScaleHessian(original.Hessian(OriginalPoint(at), multipliers));

    public bool IsLogarithmic(int coordinate) => original.IsLogarithmic(coordinate);

    public bool IsEquation(int constraint) => original.IsEquation(constraint);

    public bool RanAway(int coordinate, double value) => original.RanAway(coordinate, value * Scales[coordinate]);

    /// <summary>A point on a bound is on the original bound exactly.</summary>
    private double[] OriginalPoint(double[] at)
    {
        if (isIdentity)
        {
            return at;
        }

        double[] point = Multiplied(at);
        for (int i = 0; i < point.Length; i++)
        {
            if (at[i] <= Lower[i] || point[i] < original.Lower[i])
            {
                point[i] = original.Lower[i];
            }
            else if (at[i] >= Upper[i] || point[i] > original.Upper[i])
            {
                point[i] = original.Upper[i];
            }
        }

        return point;
    }

    private double[] Divided(double[] vector) => [.. vector.Select((entry, i) => entry / Scales[i])];

    private double[] Multiplied(double[] vector) => [.. vector.Select((entry, i) => entry * Scales[i])];

    private sealed record ScaledSample : Sample
    {
        public ScaledSample(Sample original)
            : base(original) => Original = original;

        public Sample Original { get; }
    }
}
