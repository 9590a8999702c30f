namespace AcidSweep.Counting;

/// <summary>What a study asks of the solvers.</summary>
/// <param name="Method">The method's name, as the results' column has it.</param>
/// <param name="Tolerance">The relative accuracy, or null for the solver's default.</param>
/// <param name="Cells">A fixed resolution for the cell methods.</param>
/// <param name="Samples">A fixed number of events to simulate.</param>
/// <param name="Events">Recorded events.</param>
internal sealed record SolverSettings(string Method, double? Tolerance, int? Cells, long? Samples, Recording? Events)
{
    public const string Auto = "auto";
    public const string Grid = "grid";
    public const string Direct = "direct";
    public const string MonteCarlo = "monte-carlo";

    /// <summary>For the solvers that converge fast enough to afford it.</summary>
    public const double DefaultTolerance = 1e-9;

    public Oversize Oversize { get; init; }

    /// <summary>Whether collocation should go on to its largest grids, and not hand over to control variates.</summary>
    public bool KeepsToCollocation { get; init; }

    public double ToleranceOrDefault => Tolerance ?? DefaultTolerance;

    public static SolverSettings Of(ModelRequest request)
    {
        var settings = request.Settings as CountingSettings ?? new();
        return new(NameOf(settings.Method), request.Tolerance, settings.Cells, settings.Samples, settings.Events)
        {
            KeepsToCollocation = request.NeedsSmoothness,
        };
    }

    public static string NameOf(CountingMethod method) =>
        method switch
        {
            CountingMethod.Auto => Auto,
            CountingMethod.Grid => Grid,
            CountingMethod.Direct => Direct,
            CountingMethod.MonteCarlo => MonteCarlo,
            CountingMethod.ControlVariates => ControlVariates.Method,
            _ => throw new ArgumentOutOfRangeException(nameof(method)),
        };
}
