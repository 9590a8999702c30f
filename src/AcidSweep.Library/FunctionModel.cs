namespace AcidSweep;

/// <summary>The model that a user's <see cref="Model"/> defines.</summary>
internal sealed class FunctionModel(
    string name,
    IEnumerable<string> parameters,
    IEnumerable<string> outputs,
    ModelFunction function,
    Func<string?> statedVersion
) : ModelDefinition
{
    private const string Method = "function";

    public override string Name => name;

    public override IReadOnlyList<Parameter> Parameters { get; } =
    [.. parameters.Select(parameter => new Parameter(parameter, Domain.Any))];

    public override IReadOnlyList<Output> Outputs { get; } = [.. outputs.Select(output => new Output(output))];

    public override ModelCode Code
    {
        get
        {
            var module = function.Method.Module;
            var assembly = module.Assembly.GetName();
            string assemblyName = assembly.Name ?? "";
            return statedVersion() is { } version
                ? new(version, assemblyName, Build: "")
                : new($"{assembly.Version}", assemblyName, module.ModuleVersionId.ToString("N"));
        }
    }

    public override int DerivativeOrder(ModelRequest request) => 0;

    public override Evaluator CreateEvaluator(ModelRequest request) =>
        new Caller(function, [.. Outputs], [.. request.Outputs.Select(PositionOfOutput)]);

    private sealed class Caller(ModelFunction function, Output[] all, int[] wanted) : Evaluator
    {
        public override Outcome Evaluate<T>(ReadOnlySpan<T> parameters, Span<T> outputs, in PointContext point)
        {
            Span<double> inputs = stackalloc double[parameters.Length];
            for (int i = 0; i < inputs.Length; i++)
            {
                inputs[i] = parameters[i].Value;
            }

            Span<double> results = stackalloc double[all.Length];
            results.Fill(double.NaN);
            try
            {
                function(inputs, results);
            }
            catch (Exception error)
            {
                return Outcome.Failed(error);
            }

            for (int i = 0; i < wanted.Length; i++)
            {
                outputs[i] = results[wanted[i]];
                if (!double.IsFinite(outputs[i].Value))
                {
                    return Outcome.Failed($"the function left '{all[wanted[i]].Name}' unset, or not a finite number");
                }
            }

            return Outcome.Ok(Method, error: double.NaN);
        }
    }
}
