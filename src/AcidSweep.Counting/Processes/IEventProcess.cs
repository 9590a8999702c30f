namespace AcidSweep.Counting;

/// <summary>
/// A counting model at fixed parameters, as the kinds of study that need more than its outputs see it.
/// </summary>
internal interface IEventProcess
{
    double MeanIntensity { get; }

    /// <summary>The intensity's autocorrelation time.</summary>
    double RelaxationTime { get; }

    /// <summary>An empty account of what a simulated path of it has covered.</summary>
    PathCoverage NewCoverage();

    /// <summary>The ACID, resolved at the given intensities if there are any.</summary>
    IntensityLaw Law(SolverSettings settings, double[]? at, in PointContext point);

    /// <summary>A filter that has seen nothing yet.</summary>
    IIntensityFilter StartFilter();

    /// <summary>
    /// An endless stationary path: the gaps between its events, and a filter in the state at its start.
    /// </summary>
    (IEnumerable<double> Gaps, IIntensityFilter Filter) Simulate(
        bool exact,
        RandomStream random,
        CancellationToken stop
    );
}

/// <summary>The conditional intensity along a given path.</summary>
internal interface IIntensityFilter
{
    double Intensity { get; }

    /// <summary>The process's own state, which for a chain is the posterior.</summary>
    ReadOnlySpan<double> State { get; }

    /// <summary>The probability of each of <see cref="CountingModel.StateNames"/>.</summary>
    ReadOnlySpan<double> Probabilities { get; }

    /// <summary>Lets time pass without an event, and returns the integral of the intensity over it.</summary>
    double Wait(double time);

    /// <summary>Takes in an event.</summary>
    void Observe();
}
