namespace AcidSweep;

/// <summary>
/// Computes a model's outputs. It is called from several threads at once; an exception costs one row.
/// </summary>
/// <param name="parameters">The parameters, in the model's order.</param>
/// <param name="outputs">Receives the outputs, in the model's order.</param>
public delegate void ModelFunction(ReadOnlySpan<double> parameters, Span<double> outputs);

/// <summary>
/// Your own function as a model. A <see cref="Study"/> takes it as it is, and a study file takes its name. It is
/// optimized by differences.
/// </summary>
public sealed class Model : ModelSpec
{
    private readonly FunctionModel definition;

    /// <summary>Defines a model.</summary>
    /// <param name="name">Its name in studies.</param>
    /// <param name="parameters">Its parameters' names.</param>
    /// <param name="outputs">Its outputs' names.</param>
    /// <param name="function">The computation.</param>
    public Model(string name, IEnumerable<string> parameters, IEnumerable<string> outputs, ModelFunction function)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        ArgumentNullException.ThrowIfNull(function);
        definition = new(name, parameters, outputs, function, () => Version);
        if (definition.Outputs.Count == 0)
        {
            throw new ArgumentException("A model needs an output.", nameof(outputs));
        }
    }

    /// <summary>
    /// Change it whenever the function's values change: a folder or a worker with another version is refused. Without
    /// it the version is that of the function's assembly, and a worker with another build of that is refused too.
    /// </summary>
    public string? Version { get; init; }

    internal override string Name => definition.Name;

    internal override ModelDefinition Define(StudyContext context, Place place) => definition;
}
