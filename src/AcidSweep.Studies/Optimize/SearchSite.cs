namespace AcidSweep.Studies;

/// <summary>One goal at one point of a study: all that a search of it starts from.</summary>
internal sealed class SearchSite(
    Goal goal,
    ModelRunner runner,
    ParameterSpace space,
    double[] values,
    PointContext point
)
{
    public Goal Goal => goal;

    public ModelRunner Runner => runner;

    public ParameterSpace Space => space;

    /// <summary>The point's parameters, by slot. A search moves the variables among them.</summary>
    public double[] Values => values;

    public PointContext Point => point;

    public Coordinate[] Coordinates { get; } = Coordinate.Of(goal.Variables, values);

    /// <summary>It is null if the model is called directly, which spares the fastest searches the books.</summary>
    public EvaluationLedger? Ledger { get; init; }

    /// <summary>It is null unless the starts may run one after another in spite of a ledger.</summary>
    public Rehearsal? Rehearsal { get; init; }

    public required SearchSettings Settings { get; init; }

    /// <summary>Runs some starts, side by side if that can be of use. Each gets its way to the model.</summary>
    public void RunStarts(int starts, Action<int, IModelCalls?> runStart)
    {
        int width = Math.Min(starts, Settings.StartsAtOnce);
        if (Ledger is null || width == 1)
        {
            for (int start = 0; start < starts; start++)
            {
                runStart(start, Ledger);
            }
        }
        else if (Rehearsal is not null)
        {
            Rehearsal.Run(Ledger, starts, width, runStart);
        }
        else
        {
            Lockstep.Run(Ledger, starts, width, runStart);
        }
    }

    /// <summary>The fraction of a variable's range at which a start other than the first lies.</summary>
    public double FractionOfStart(int start, int variable) =>
        Sampler.Sobol(PointContext.KeyOfDimension(point.Seed, variable), start - 1, variable % Sampler.SobolDimensions);
}
