namespace AcidSweep.Counting;

/// <summary>
/// One worker's means of solving for a model's quantities: by the method that the study asks for, and by simulation
/// where the default method has no solver.
/// </summary>
internal sealed class QuantitySolver(CountingModel model, SolverSettings settings)
{
    private readonly bool automatic = settings.Method == SolverSettings.Auto;

    /// <summary>A mesh or a simulated path is costly, so one serves all quantities of a point.</summary>
    private Approximation? approximation;

    private delegate Estimate<Real> Approximation(Quantity quantity);

    public CountingModel Model => model;

    public Workspace Workspace { get; } = new();

    /// <summary>Must be called whenever the parameters change.</summary>
    public void BeginPoint() => approximation = null;

    /// <summary>Solves for a quantity. It frees all that was taken from <see cref="Workspace"/>.</summary>
    /// <exception cref="UndefinedProcessException">The parameters define no stationary process.</exception>
    public Estimate<T> Solve<T>(Quantity quantity, ReadOnlySpan<T> parameters, in PointContext point)
        where T : unmanaged, IScalar<T>
    {
        Workspace.Mark = 0;

        // These two are no averages over the ACID, so no other method applies to them.
        bool byDefaultSolver = automatic || quantity is Quantity.CountVarianceSlope or Quantity.LogLikelihood;
        if (byDefaultSolver && model.Solve(parameters, quantity, settings, Workspace, point.Stop) is { } estimate)
        {
            return estimate;
        }

        return Approximate(quantity, parameters, point);
    }

    private Estimate<T> Approximate<T>(Quantity quantity, ReadOnlySpan<T> parameters, in PointContext point)
        where T : unmanaged, IScalar<T>
    {
        approximation ??= Prepare(model.Process(Real.Over(Elementary.Values(parameters)), Workspace), quantity, point);
        var plain = approximation(quantity);

        // An approximation has no derivatives, which must not pass for derivatives of 0.
        T value = plain.Value.Value;
        foreach (T parameter in parameters)
        {
            value = Elementary.Singular(value, parameter);
        }

        return new(value, plain.Error, plain.Method, plain.Converged);
    }

    /// <summary>Prepares the approximation. A simulation runs until <paramref name="first"/> is accurate.</summary>
    private Approximation Prepare(StationaryProcess process, Quantity first, in PointContext point)
    {
        if (process.IntensityRange.Low == process.IntensityRange.High)
        {
            return quantity => Estimate<Real>.Exact(OfConstantIntensity(quantity, process.MeanIntensity));
        }

        if (automatic || settings.Method == SolverSettings.MonteCarlo)
        {
            var (path, converged) = MonteCarlo.Run(process, settings, first, point);
            return quantity =>
            {
                var (value, error) = path.Of(quantity);
                return new(value, error, SolverSettings.MonteCarlo, converged);
            };
        }

        if (Laws.Objection(process, settings.Method) is { } objection)
        {
            throw new UndefinedProcessException(objection);
        }

        var resolutions = Laws.AtFixedResolution(process, settings, [], point.Stop);
        return quantity => OnCells(quantity, resolutions, process);
    }

    private static double OfConstantIntensity(Quantity quantity, double intensity) =>
        quantity switch
        {
            Quantity.MeanIntensity => intensity,
            Quantity.MeanPhi => Elementary.Phi<Real>(intensity).Value,
            Quantity.InformationRate or Quantity.AcidVariance => 0,
            _ => throw new ArgumentOutOfRangeException(nameof(quantity)),
        };

    /// <summary>
    /// Moments are taken about the true mean, which is known, so that the mesh's error in it cancels.
    /// </summary>
    private Estimate<Real> OnCells(Quantity quantity, Resolutions resolutions, StationaryProcess process)
    {
        double mean = process.MeanIntensity;
        double phiOfMean = Elementary.Phi<Real>(mean).Value;
        var (value, error) = resolutions.Of(acid =>
            quantity switch
            {
                Quantity.MeanIntensity => acid.Mean,
                Quantity.AcidVariance => acid.VarianceAbout(mean),
                Quantity.MeanPhi => phiOfMean + acid.JensenGapAbout(mean),
                Quantity.InformationRate => process.InputPhi - phiOfMean - acid.JensenGapAbout(mean),
                _ => throw new ArgumentOutOfRangeException(nameof(quantity)),
            }
        );
        if (quantity == Quantity.MeanIntensity)
        {
            error = Math.Max(error, Math.Abs(value - mean));
        }

        return new(value, error, settings.Method);
    }
}
