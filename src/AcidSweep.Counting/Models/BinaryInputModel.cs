namespace AcidSweep.Counting;

/// <summary>
/// An input that is Off or On, and passes through stages in each. Its first four parameters are the same.
/// </summary>
internal abstract class BinaryInputModel : ChainModel
{
    // The positions of the shared parameters. A model's own ones follow from SharedCount on.
    public const int KOn = 0;
    public const int KOff = 1;
    public const int Dark = 2;
    public const int Gain = 3;
    public const int SharedCount = 4;

    /// <summary>A switching rate of 0 has a value, as a limit, but no derivative.</summary>
    private static readonly Domain SwitchingRate = Domain.NonNegative with
    {
        Logarithmic = true,
        SharesMagnitude = true,
    };

    public static IReadOnlyList<Parameter> SharedParameters { get; } =
    [
        new("k_on", SwitchingRate, null, RateUnit, "the reciprocal mean Off time") { ComparesWith = "gain" },
        new("k_off", SwitchingRate, null, RateUnit, "the reciprocal mean On time") { ComparesWith = "gain" },
        new("dark", Domain.NonNegative, 0, RateUnit, "the intensity when Off"),
        new("gain", Domain.NonNegative, 1, RateUnit, "what being On adds to it"),
    ];

    public override IReadOnlyList<string> StateNames => ["off", "on"];

    public override int? AddedTo(int parameter) => parameter == Dark ? Gain : null;

    /// <summary>An <see cref="IBlockEvaluator"/> gives only the information rate, by the default method.</summary>
    protected static bool SuitsBlocks(ModelRequest request) =>
        SolverSettings.Of(request).Method == SolverSettings.Auto && request.Outputs is [CountingOutput.InformationRate];

    /// <summary>The stages with their intensities, the Off ones first, and no rates yet.</summary>
    protected static Chain<T> Stages<T>(ReadOnlySpan<T> parameters, int offStages, int onStages, Workspace workspace)
        where T : unmanaged, IScalar<T>
    {
        var chain = new Chain<T>(offStages + onStages, workspace);
        chain.Intensities[..offStages].Fill(parameters[Dark]);
        chain.Intensities[offStages..].Fill(parameters[Dark] + parameters[Gain]);
        return chain;
    }
}
