using AcidSweep.Formats;
using AcidSweep.Studies;

namespace AcidSweep.Cli;

internal static class ModelsCommand
{
    public static Command Create()
    {
        Argument<string?> name = new("NAME")
        {
            Description = "One model's name, or its JSON object",
            Arity = ArgumentArity.ZeroOrOne,
        };
        Command command = new("models", "List the models with their parameters, defaults and outputs") { name };
        command.SetAction(parsed =>
        {
            var lines = parsed.GetValue(name) is { } chosen
                ? Details(StudyJson.Value(chosen, "models", "model")).ToList()
                : [.. BuiltInModels.All.SelectMany(Overview)];
            using var output = Terminal.Results();
            lines.ForEach(output.WriteLine);
        });
        return command;
    }

    private static ModelDefinition Sample(ModelType type) =>
        StudyReader.ReadModel(StudyJson.Value(type.Example ?? type.Name, "models", "model"), BuiltInModels.All, ".");

    private static IEnumerable<string> Overview(ModelType type)
    {
        var model = Sample(type);
        return
        [
            $"{type.Name}: {type.Summary}",
            .. type.Example is null ? Array.Empty<string>() : [$"  example:    {type.Example}"],
            .. model.Parameters.Count == 0
                ? Array.Empty<string>()
                :
                [
                    $"  parameters: {string.Join(", ", model.Parameters.Select(p => p.Default is { } value ? $"{p.Name} ({value})" : p.Name))}",
                ],
            $"  outputs:    {string.Join(", ", model.Outputs.Select(output => output.Name))}",
            .. model is IEventModel ? [$"  tolerance:  {type.Accuracy ?? "1e-9"}"] : Array.Empty<string>(),
            "",
        ];
    }

    private static IEnumerable<string> Details(StudyNode node)
    {
        bool whole = node.Kind == System.Text.Json.JsonValueKind.Object;
        string name = (whole ? node.Required("type") : node).Choice(
            "model",
            BuiltInModels.All.Select(type => type.Name)
        );
        var type = BuiltInModels.All.First(type => type.Name == name);
        var model = whole ? StudyReader.ReadModel(node, BuiltInModels.All, ".") : Sample(type);
        return
        [
            $"{type.Name}: {type.Summary}",
            .. whole || type.Example is null ? Array.Empty<string>() : ["", $"For example {type.Example} has:"],
            "",
            "Parameters",
            .. Terminal.Columns(
                model.Parameters.Select(p =>
                    new[]
                    {
                        p.Name,
                        p.Default is { } value ? $"default {value}" : "required",
                        p.Domain.ToString(),
                        p.Unit,
                        p.Meaning,
                    }
                )
            ),
            "",
            "Outputs",
            .. Terminal.Columns(model.Outputs.Select(output => new[] { output.Name, output.Unit, output.Meaning })),
            "",
            $"Methods: {string.Join(", ", SolverSettings.Methods.Where(method => model.Objection(new([], method)) is null))}",
            .. model is IEventModel ? [$"Default tolerance: {type.Accuracy ?? "1e-9"}"] : Array.Empty<string>(),
        ];
    }
}
