using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// Coordinates in a cube for the posterior just after an event. Each emitting state but the last has an axis, for its
/// share of the probability of the emitting states from it on.
/// </summary>
internal readonly ref struct PosteriorChart
{
    /// <summary>Makes the first guess at the axes, from a single gap.</summary>
    public PosteriorChart(GapTable table, int emitting, Workspace workspace)
    {
        Axes = workspace.Take<ShareAxis>(emitting - 1);
        for (int state = 0; state < Axes.Length; state++)
        {
            Axes[state] = GuessAxis(table, state, emitting);
        }
    }

    /// <summary><see cref="ChartTuning"/> replaces these in place.</summary>
    public Span<ShareAxis> Axes { get; }

    /// <summary>Writes the probability of each emitting state at a point of the cube.</summary>
    public void Posterior(scoped ReadOnlySpan<double> point, scoped Span<double> posterior)
    {
        double rest = 1;
        for (int d = 0; d < point.Length; d++)
        {
            posterior[d] = rest * Axes[d].Share(point[d]);
            rest -= posterior[d];
        }

        posterior[point.Length] = rest;
    }

    /// <summary>
    /// The inverse: writes the point of the posterior that is in proportion to the emitting states' weights.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Locate<T>(scoped ReadOnlySpan<T> weights, scoped Span<T> point)
        where T : unmanaged, IArithmetic<T>
    {
        T rest = weights[Axes.Length];
        for (int d = Axes.Length - 1; d >= 0; d--)
        {
            point[d] = Axes[d].Coordinate(weights[d], rest);
            rest += weights[d];
        }
    }

    /// <summary>
    /// A gap whose density from a later state is ε times that from this one has the mixed density 0 at a share of about
    /// −ε, which is a singularity. The least such ε is the low offset, and the other way round the high one.
    /// </summary>
    private static ShareAxis GuessAxis(GapTable table, int state, int emitting)
    {
        Lanes largestRatio = 0;
        Lanes largestInverseRatio = 0;
        for (int k = 0; k < table.Weights.Length; k++)
        {
            var entries = table.EntriesAt(k);
            Lanes ownDensity = GapDensity(entries, state, emitting);
            for (int other = state + 1; other < emitting; other++)
            {
                Lanes otherDensity = GapDensity(entries, other, emitting);
                largestRatio = Lanes.Max(largestRatio, ownDensity / otherDensity);
                largestInverseRatio = Lanes.Max(largestInverseRatio, otherDensity / ownDensity);
            }
        }

        return new(1 / largestRatio.Largest(), 1 / largestInverseRatio.Largest());
    }

    /// <summary>The density of a gap that starts in one state, whichever state ends it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes GapDensity(ReadOnlySpan<Lanes> entries, int from, int emitting)
    {
        Lanes density = 0;
        foreach (Lanes entry in entries.Slice(from * (emitting + 1), emitting))
        {
            density += entry;
        }

        return density;
    }
}
