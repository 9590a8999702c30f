namespace AcidSweep.Counting;

/// <summary>A model's quantities by a plain simulation or a fixed mesh. Those have no derivatives.</summary>
internal sealed class Approximations(CountingModel model, SolverSettings settings, Workspace workspace)
{
    /// <summary>A mesh or a simulated path is costly, so one serves all quantities of a point.</summary>
    private Approximation? approximation;

    private delegate Estimate<Real> Approximation(Quantity quantity);

    /// <summary>Must be called whenever the parameters' values change.</summary>
    public void BeginPoint() => approximation = null;

    public Estimate<T> Solve<T>(Quantity quantity, ReadOnlySpan<T> parameters, in PointContext point)
        where T : unmanaged, IScalar<T>
    {
        approximation ??= Prepare(model.Process(Real.Over(Elementary.Values(parameters)), workspace), point);
        var plain = approximation(quantity);

        // An approximation has no derivatives, which must not pass for derivatives of 0.
        T value = plain.Value.Value;
        foreach (T parameter in parameters)
        {
            value = Elementary.Singular(value, parameter);
        }

        return new(value, plain.Error, plain.Method, plain.Tolerance, plain.Allowed) { Doubt = plain.Doubt };
    }

    private static double OfConstantIntensity(Quantity quantity, double intensity) =>
        quantity switch
        {
            Quantity.MeanIntensity => intensity,
            Quantity.MeanPhi => Elementary.Phi<Real>(intensity).Value,
            Quantity.InformationRate or Quantity.AcidVariance => 0,
            _ => throw new ArgumentOutOfRangeException(nameof(quantity)),
        };

    private Approximation Prepare(StationaryProcess process, in PointContext point)
    {
        if (process.IntensityRange.Low == process.IntensityRange.High)
        {
            return quantity => Estimate<Real>.Exact(OfConstantIntensity(quantity, process.MeanIntensity));
        }

        if (settings.Method is SolverSettings.Auto or SolverSettings.MonteCarlo)
        {
            return new MonteCarlo(process, settings, point).Of;
        }

        if (Laws.Objection(process, settings.Method) is { } objection)
        {
            throw new UndefinedProcessException(objection);
        }

        return new FixedResolution(process, settings, levels: [], point.Stop).Of;
    }
}
