using AcidSweep.Studies;

namespace AcidSweep;

/// <summary>
/// Computes one output of a model on the caller's thread, with no actor and no folder. It gives the values that a sweep
/// of that one point would. It keeps buffers, so each thread needs its own.
/// </summary>
/// <example>
/// <code>
/// using var solver = new Solver(oscillator, ["frequency", "damping"]);
/// Console.WriteLine(solver.Evaluate(0.9, 0.1).Value);
/// </code>
/// </example>
public sealed class Solver : IDisposable
{
    private readonly string[] names;
    private readonly Place place;
    private readonly ParameterSpace space;
    private readonly ModelRunner runner;
    private readonly double[] values;
    private DerivativePlan? gradient;

    /// <summary>Prepares a model.</summary>
    /// <param name="model">The model, or a built-in one's name.</param>
    /// <param name="parameters">
    /// The parameters that each call gives, in its order. The rest take their defaults.
    /// </param>
    /// <param name="output">The output. The default is the model's first.</param>
    /// <param name="tolerance">The relative accuracy. The default is the model's own.</param>
    /// <param name="settings">Settings that the model's field understands.</param>
    /// <exception cref="InputException">
    /// A name is unknown, a parameter is missing, or a setting was refused.
    /// </exception>
    public Solver(
        ModelSpec model,
        IEnumerable<string> parameters,
        string? output = null,
        double? tolerance = null,
        FieldSettings? settings = null
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        names = [.. parameters];
        place = new KeyPath("solver");
        var study = new SweepStudy
        {
            Model = model,
            Tolerance = tolerance,
            Settings = settings,
        };
        KeyRules.Check(study, place);
        foreach (string name in names)
        {
            // The number only gives the parameter its slot; each call replaces it.
            if (!study.Parameters.TryAdd(name, 0))
            {
                throw place["parameters"].Error($"'{name}' is listed twice");
            }
        }

        var planner = new Planner(study, StudyContext.ForTypedStudy(BuiltIns.Catalog) with { Place = place });
        string chosen = place["output"].Choose("output", output ?? planner.OutputNames.First(), planner.OutputNames);
        space = planner.Space;
        var bound = planner.Bind(_ => [chosen])[0];
        planner.Mistakes.ThrowIfAny();
        runner = new(bound);
        values = space.ValuesAt(index: 0);
    }

    /// <summary>
    /// Decides the random draws of a simulated value. Calls with one seed share their draws, so change it between calls
    /// whose errors should be independent.
    /// </summary>
    public long Seed { get; set; }

    /// <summary>Computes the output.</summary>
    /// <param name="parameters">One value for each name that the solver was made with.</param>
    /// <returns>The value, with its error and status.</returns>
    /// <exception cref="InputException">The model is a program that cannot start.</exception>
    public Evaluation Evaluate(params ReadOnlySpan<double> parameters) => Compute(parameters, derivatives: null);

    /// <summary>Computes the output, and its exact derivative by each of the parameters.</summary>
    /// <param name="parameters">One value for each name that the solver was made with.</param>
    /// <returns>The value, with its error, gradient and status.</returns>
    /// <exception cref="InputException">The model has no derivatives, or is a program that cannot start.</exception>
    public Evaluation EvaluateWithGradient(params ReadOnlySpan<double> parameters)
    {
        if (gradient is null && names.Length > 0)
        {
            gradient = new(new Derivatives { Wrt = names }, space, runner.Model, place);
        }

        return Compute(parameters, gradient);
    }

    /// <summary>Ends the program of a command model.</summary>
    public void Dispose() => runner.Dispose();

    private Evaluation Compute(ReadOnlySpan<double> parameters, DerivativePlan? derivatives)
    {
        if (parameters.Length != names.Length)
        {
            throw new ArgumentException($"Give one value for each of: {string.Join(", ", names)}.", nameof(parameters));
        }

        // A study's own parameters have the first slots.
        parameters.CopyTo(values);
        var results = new Measured(derivatives is null ? 1 : 1 + names.Length);
        var point = new PointContext(Seed, Index: 0, CancellationToken.None);
        try
        {
            var outcome = derivatives is null
                ? runner.Evaluate<Real>(Real.Over(values), Real.Over(results.Values), point)
                : derivatives.Evaluate(runner, values, results, point);
            return new(results, outcome);
        }
        catch (ModelUnusableException unusable)
        {
            throw new InputException(unusable.Message);
        }
    }
}

/// <summary>What a <see cref="Solver"/> computed. Trust it only if <see cref="IsOk"/>.</summary>
public sealed class Evaluation
{
    private readonly Outcome outcome;

    internal Evaluation(Measured results, Outcome outcome)
    {
        Value = results.Values[0];
        Gradient = results.Values[1..];
        GradientErrors = results.Errors[1..];
        this.outcome = outcome;
    }

    /// <summary>The output, or NaN if there is none.</summary>
    public double Value { get; }

    /// <summary>Its estimated absolute error; one standard error where simulated; NaN for your own code.</summary>
    public double Error => ErrorDigits.RoundUp(outcome.Error, outcome.Allowed);

    /// <summary>Its derivatives, in the order of the parameters, if they were asked for.</summary>
    public IReadOnlyList<double> Gradient { get; }

    /// <summary>The estimated absolute error of each of <see cref="Gradient"/>.</summary>
    public IReadOnlyList<double> GradientErrors { get; }

    /// <summary>Whether a sweep's row would have the status ok.</summary>
    public bool IsOk => outcome.IsOk;

    /// <summary>The solver that ran.</summary>
    public string? Method => outcome.Method;

    /// <summary>Why it is not ok.</summary>
    public string? Message => outcome.Message;
}
