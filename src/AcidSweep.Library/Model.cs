namespace AcidSweep;

/// <summary>Computes a model's outputs. It is called from several threads at once; an exception costs one row.</summary>
/// <param name="parameters">The parameters, in the model's order.</param>
/// <param name="outputs">Receives the outputs, in the model's order.</param>
public delegate void ModelFunction(ReadOnlySpan<double> parameters, Span<double> outputs);

/// <summary>Your own function, under a name that studies can give as their "model". It is optimized by differences.</summary>
public sealed class Model
{
    /// <summary>Defines a model.</summary>
    /// <param name="name">Its name in studies.</param>
    /// <param name="parameters">Its parameters' names.</param>
    /// <param name="outputs">Its outputs' names.</param>
    /// <param name="function">The computation.</param>
    public Model(string name, IEnumerable<string> parameters, IEnumerable<string> outputs, ModelFunction function)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        ArgumentNullException.ThrowIfNull(function);
        var definition = new Definition(
            name,
            [.. parameters.Select(parameter => new Parameter(parameter, Domain.Any))],
            [.. outputs.Select(output => new Output(output))],
            function
        );
        Type =
            definition.Outputs.Count > 0
                ? ModelType.Of(name, "", () => definition)
                : throw new ArgumentException("A model needs an output.", nameof(outputs));
    }

    internal ModelType Type { get; }

    private sealed class Definition(string name, Parameter[] parameters, Output[] outputs, ModelFunction function)
        : ModelDefinition
    {
        public override string Name => name;

        public override IReadOnlyList<Parameter> Parameters => parameters;

        public override IReadOnlyList<Output> Outputs => outputs;

        public override int DerivativeOrder(SolverSettings settings) => 0;

        public override Evaluator CreateEvaluator(SolverSettings settings) =>
            new Caller(
                function,
                outputs,
                [.. settings.Outputs.Select(wanted => Array.FindIndex(outputs, output => output.Name == wanted))]
            );
    }

    private sealed class Caller(ModelFunction function, Output[] all, int[] wanted) : Evaluator
    {
        private const string Method = "function";

        public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point)
        {
            Span<double> inputs = stackalloc double[parameters.Length],
                results = stackalloc double[all.Length];
            for (int i = 0; i < inputs.Length; i++)
            {
                inputs[i] = parameters[i].Value;
            }

            results.Fill(double.NaN);
            try
            {
                function(inputs, results);
            }
            catch (Exception error)
            {
                return Outcome.Failed($"{error.GetType().Name}: {error.Message}");
            }

            for (int i = 0; i < wanted.Length; i++)
            {
                outputs[i] = results[wanted[i]];
                if (!double.IsFinite(outputs[i].Value))
                {
                    return Outcome.Failed($"the function left '{all[wanted[i]].Name}' unset, or not a finite number");
                }
            }

            return Outcome.Ok(Method, double.NaN);
        }
    }
}
