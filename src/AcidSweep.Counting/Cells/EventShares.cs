namespace AcidSweep.Counting;

/// <summary>
/// The share of events that falls to each cell: the fixed vector of the step from event to event. Sinzger-D'Angelo and
/// Koeppl square its matrix (section II-G); <see cref="FixedPoint"/> needs only products with it.
/// </summary>
internal static class EventShares
{
    /// <summary>Finds the shares. <paramref name="step"/> adds the image of its first argument to its second.</summary>
    public static double[] Find(int cells, Action<double[], double[]> step, CancellationToken stop) =>
        FixedPoint.Find(cells, step, stop)
        ?? throw new WorkLimitException(
            $"no stationary law was found on {cells} cells; the process mixes too slowly for this resolution"
        );
}
