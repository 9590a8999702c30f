namespace AcidSweep.Counting;

/// <summary>An intensity that falls towards <paramref name="Low"/> between events.</summary>
/// <param name="Low">The equilibrium.</param>
/// <param name="High">The largest intensity that matters.</param>
/// <param name="Exponent">Near the equilibrium the distribution function goes as this power of the distance.</param>
/// <param name="LogSurvival">
/// ln G, from eq. (73) of Sinzger-D'Angelo and Koeppl: the chance to fall from m′ to m without an event is G(m)/G(m′).
/// </param>
/// <param name="Jump">The intensity after an event.</param>
internal sealed record ScalarDynamics(
    double Low,
    double High,
    double Exponent,
    Func<double, double> LogSurvival,
    Func<double, double> Jump
);
