namespace AcidSweep.Counting;

/// <summary>
/// Improves a <see cref="PosteriorChart"/> when convergence is slow. The first chart sees one gap only, and misses
/// layers that build up over many events. So each offset in turn is moved for as long as that lowers the residual on
/// the present grid.
/// </summary>
internal static class ChartTuning
{
    /// <summary>The best value of one offset depends on the others, so all are gone through twice.</summary>
    private const int Sweeps = 2;

    /// <summary>A move is kept if it leaves less than this share of the residual. Every trial costs a solve.</summary>
    private const double WorthwhileShare = 0.9;

    /// <summary>The factor of one move. The coordinate is logarithmic, so a smaller one would change little.</summary>
    private const double MoveFactor = 4;

    // A small grid does not feel weak singularities, so an offset that grew is taken back to a weighted geometric mean.
    private const double TunedWeight = 0.6;
    private const double GuessWeight = 0.4;

    private enum End
    {
        Low,
        High,
    }

    /// <summary>Replaces the axes of the system's chart.</summary>
    public static void Tune(in PosteriorSystem system, TensorGrid grid)
    {
        var axes = system.Chart.Axes;
        ShareAxis[] guesses = [.. axes];
        double residual = system.TrialResidual(grid);
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            for (int d = 0; d < axes.Length; d++)
            {
                residual = TuneOffset(system, grid, d, End.Low, residual);
                residual = TuneOffset(system, grid, d, End.High, residual);
            }
        }

        for (int d = 0; d < axes.Length; d++)
        {
            double low = TakeBackGrowth(axes[d].LowOffset, guesses[d].LowOffset);
            double high = TakeBackGrowth(axes[d].HighOffset, guesses[d].HighOffset);
            axes[d] = new(low, high);
        }
    }

    /// <summary>
    /// Tries smaller offsets, and larger ones too if there are several axes. Returns the residual reached.
    /// </summary>
    private static double TuneOffset(
        in PosteriorSystem system,
        TensorGrid grid,
        int dimension,
        End end,
        double residual
    )
    {
        residual = MoveWhileBetter(system, grid, dimension, end, 1 / MoveFactor, residual);
        return grid.Dimensions > 1 ? MoveWhileBetter(system, grid, dimension, end, MoveFactor, residual) : residual;
    }

    private static double MoveWhileBetter(
        in PosteriorSystem system,
        TensorGrid grid,
        int dimension,
        End end,
        double factor,
        double residual
    )
    {
        ref var axis = ref system.Chart.Axes[dimension];
        while (true)
        {
            var before = axis;
            axis =
                end == End.Low
                    ? new(before.LowOffset * factor, before.HighOffset)
                    : new(before.LowOffset, before.HighOffset * factor);

            // An offset at its limit has not moved, and needs no trial.
            double moved = axis.Slope == before.Slope ? residual : system.TrialResidual(grid);
            bool isBetter = moved < WorthwhileShare * residual;
            if (!isBetter)
            {
                axis = before;
                return residual;
            }

            residual = moved;
        }
    }

    private static double TakeBackGrowth(double tuned, double guess) =>
        tuned > guess ? Math.Pow(tuned, TunedWeight) * Math.Pow(guess, GuessWeight) : tuned;
}
