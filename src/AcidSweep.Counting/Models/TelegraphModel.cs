namespace AcidSweep.Counting;

/// <summary>The two-state Markov input: the paper's random telegraph.</summary>
internal sealed class TelegraphModel : BinaryInputModel
{
    private const int Off = 0;
    private const int On = 1;

    public static ModelSpec Spec { get; } =
        new FixedModel(new TelegraphModel(), "A Markov input that switches Off and On, with optional dark current.");

    public override string Name => "telegraph";

    public override IReadOnlyList<Parameter> Parameters => SharedParameters;

    protected override bool HasDirectMethod => true;

    public override Chain<T> Build<T>(ReadOnlySpan<T> parameters, Workspace workspace)
    {
        var chain = Stages(parameters, offStages: 1, onStages: 1, workspace);
        chain[Off, On] = parameters[KOn];
        chain[On, Off] = parameters[KOff];
        return chain;
    }

    /// <summary>
    /// Skips building the chain, which would cost more than the solver and round the gain into the dark current.
    /// </summary>
    public override Estimate<T>? Solve<T>(
        ReadOnlySpan<T> parameters,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace,
        CancellationToken stop
    )
    {
        bool switches = parameters[KOn].Value + parameters[KOff].Value > 0;
        if (!switches || quantity is not (Quantity.InformationRate or Quantity.AcidVariance))
        {
            return base.Solve(parameters, quantity, settings, workspace, stop);
        }

        return Telegraph.Solve(
            parameters[KOn],
            parameters[KOff],
            parameters[Dark],
            parameters[Gain],
            quantity,
            settings,
            workspace
        );
    }

    /// <summary>The chain is skipped here too: the parameters are the solvers' inputs.</summary>
    public override T ChangeOfInputs<T>(ReadOnlySpan<T> parameters, Workspace workspace) => RelativeChange(parameters);

    public override Evaluator CreateEvaluator(ModelRequest request) =>
        !SuitsBlocks(request) ? base.CreateEvaluator(request)
        : NarrowLanes.ArePreferred ? new TelegraphEvaluator<NarrowLanes>(this, request)
        : new TelegraphEvaluator<Lanes>(this, request);
}
