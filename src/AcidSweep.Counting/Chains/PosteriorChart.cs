using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// One coordinate in [−1, 1] for a share u in [0, 1], linear in ln(u + Low) − ln(1 − u + High). The offsets stand for the
/// nearest singularities beyond each end, which the logarithm pushes away.
/// </summary>
internal readonly struct ShareAxis
{
    private readonly double centre;

    public ShareAxis(double low, double high)
    {
        (Low, High) = (Math.Clamp(low, 1e-14, 2), Math.Clamp(high, 1e-14, 2));
        double bottom = Math.Log(Low / (1 + High)),
            top = Math.Log((1 + Low) / High);
        (centre, Stretch) = ((top + bottom) / 2, 2 / (top - bottom));
    }

    public double Low { get; }

    public double High { get; }

    /// <summary>The coordinate's slope against the logarithm.</summary>
    public double Stretch { get; }

    /// <summary>The coordinate of a state with weight <paramref name="own"/>, before states that weigh <paramref name="rest"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Coordinate<T>(T own, T rest)
        where T : unmanaged, IArithmetic<T> => Coordinate(Odds(own, rest));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Odds<T>(T own, T rest)
        where T : unmanaged, IArithmetic<T> => (own + (Low * (own + rest))) / (rest + (High * (own + rest)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Coordinate<T>(T odds)
        where T : unmanaged, IArithmetic<T> => Stretch * (T.Log(odds) - centre);

    public double Share(double x)
    {
        double odds = Math.Exp(centre + (x / Stretch));
        return Math.Clamp(((odds * (1 + High)) - Low) / (1 + odds), 0, 1);
    }
}

/// <summary>Coordinates for the posterior just after an event: for each emitting state, its share of the probability of those from it on.</summary>
internal readonly ref struct PosteriorChart
{
    /// <summary>A first guess. A gap whose density from one state is ε times that from another puts a singularity at a share of −ε.</summary>
    public PosteriorChart(GapTable table, int emitting, Workspace workspace)
    {
        Axes = workspace.Take<ShareAxis>(emitting - 1);
        for (int d = 0; d < Axes.Length; d++)
        {
            Lanes over = 0,
                under = 0;
            for (int k = 0; k < table.Weights.Length; k++)
            {
                for (int other = d + 1; other < emitting; other++)
                {
                    Lanes own = 0,
                        theirs = 0;
                    for (int j = 0, at = k * table.Stride; j < emitting; j++)
                    {
                        own += table.Entries[at + (d * (emitting + 1)) + j];
                        theirs += table.Entries[at + (other * (emitting + 1)) + j];
                    }

                    (over, under) = (Lanes.Max(over, own / theirs), Lanes.Max(under, theirs / own));
                }
            }

            Axes[d] = new(1 / over.Largest(), 1 / under.Largest());
        }
    }

    public Span<ShareAxis> Axes { get; }

    public void Posterior(scoped ReadOnlySpan<double> coordinates, scoped Span<double> posterior)
    {
        double rest = 1;
        for (int d = 0; d < coordinates.Length; d++)
        {
            posterior[d] = rest * Axes[d].Share(coordinates[d]);
            rest -= posterior[d];
        }

        posterior[coordinates.Length] = rest;
    }
}
