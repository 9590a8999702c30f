namespace AcidSweep.Core;

/// <summary>A model of a stream of events, as the kinds of study that need more than its outputs see it.</summary>
internal interface IEventModel
{
    /// <summary>The names of the hidden input's states; none if it has no finite input.</summary>
    IReadOnlyList<string> StateNames { get; }

    /// <summary>Whether it has a hidden input to simulate, and not only a conditional intensity.</summary>
    bool HasHiddenInput { get; }

    /// <summary>The process at these parameters, or null and the reason why there is none.</summary>
    IEventProcess? At(double[] parameters, out string? objection);
}

/// <summary>An event model at fixed parameters.</summary>
internal interface IEventProcess
{
    double MeanIntensity { get; }

    /// <summary>The stationary law of the conditional intensity, resolved at the given intensities if there are any.</summary>
    IntensityLaw Law(SolverSettings settings, double[]? at, in PointContext point);

    /// <summary>A filter that has seen nothing yet.</summary>
    IIntensityFilter StartFilter();

    /// <summary>An endless stationary path: the gaps between its events, and a filter in the state at its start.</summary>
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

    /// <summary>The probability of each of <see cref="IEventModel.StateNames"/>.</summary>
    ReadOnlySpan<double> Probabilities { get; }

    /// <summary>Lets time pass without an event.</summary>
    void Wait(double time);

    /// <summary>Takes in an event.</summary>
    void Observe();
}

/// <summary>A distribution, tabulated at increasing intensities. Its outcome's error is that of the distribution function.</summary>
internal sealed record IntensityLaw(double[] Intensity, double[] Pdf, double[] Cdf, Outcome Outcome)
{
    /// <summary>The error of the distribution function, integrated over intensity.</summary>
    public double IntegratedError { get; init; }

    public static IntensityLaw Missing(Outcome outcome) => new([], [], [], outcome);

    /// <summary>All mass at one intensity.</summary>
    public static IntensityLaw Point(double intensity, double[]? at)
    {
        at ??= [intensity];
        return new(
            at,
            [.. at.Select(x => x == intensity ? double.NaN : 0)],
            [.. at.Select(x => x >= intensity ? 1.0 : 0)],
            Outcome.Ok("exact", 0)
        );
    }
}
