using System.Text.Encodings.Web;
using System.Text.Json;
using AcidSweep.Formats;

namespace AcidSweep.Cli;

/// <summary>Lists the built-in models, or describes one.</summary>
internal static class ModelsCommand
{
    private const string Name = "models";

    private static ChoiceFormat Format => ChoiceFormat.OfModels(BuiltIns.Catalog);

    public static Command Create()
    {
        Argument<string?> name = new("NAME")
        {
            Description = "One model's name, or its JSON object",
            Arity = ArgumentArity.ZeroOrOne,
        };
        Command command = new(Name, "List the models with their parameters, defaults and outputs") { name };
        command.SetAction(parsed =>
        {
            var lines = parsed.GetValue(name) is { } chosen
                ? Details(StudyJson.Value(chosen, Name, "model"))
                : BuiltIns.Catalog.Models.SelectMany(Overview);
            using var output = Terminal.Results();
            foreach (string line in lines)
            {
                output.WriteLine(line);
            }
        });
        return command;
    }

    private static ModelDefinition Define(ModelSpec spec, Place place) =>
        spec.Define(StudyContext.ForTypedStudy(BuiltIns.Catalog), place);

    private static string JsonOf(ModelSpec spec) =>
        Format.Write(spec, files: []).ToJsonString(new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });

    private static IEnumerable<string> Overview(ModelSpec spec)
    {
        var model = Define(spec.Example ?? spec, new KeyPath());
        yield return $"{spec.Name}: {spec.Summary}";
        if (spec.Example is { } example)
        {
            yield return $"  example:    {JsonOf(example)}";
        }

        if (model.Parameters.Count > 0)
        {
            yield return $"  parameters: {string.Join(", ", model.Parameters.Select(WithDefault))}";
        }

        yield return $"  outputs:    {string.Join(", ", model.Outputs.Select(output => output.Name))}";
        if (model.DefaultAccuracy is { } accuracy)
        {
            yield return $"  tolerance:  {accuracy}";
        }

        yield return "";
    }

    private static string WithDefault(Parameter parameter) =>
        parameter.Default is { } value ? $"{parameter.Name} ({value})" : parameter.Name;

    private static List<string> Details(StudyNode node)
    {
        var prototype = (ModelSpec)Format.PrototypeOf(node);
        var example = node.Kind == JsonValueKind.Object ? null : prototype.Example;
        var spec = example ?? Read(node);
        var model = Define(spec, new NodePlace(node));

        List<string> lines = [$"{spec.Name}: {spec.Summary}"];
        if (example is not null)
        {
            lines.AddRange("", $"For example {JsonOf(example)} has:");
        }

        lines.AddRange("", "Parameters");
        lines.AddRange(Terminal.Columns(model.Parameters.Select(CellsOf)));
        lines.AddRange("", "Outputs");
        lines.AddRange(
            Terminal.Columns(model.Outputs.Select(output => new[] { output.Name, output.Unit, output.Meaning }))
        );
        lines.AddRange("", $"Methods: {string.Join(", ", model.Methods)}");
        if (model.DefaultAccuracy is { } accuracy)
        {
            lines.Add($"Default tolerance: {accuracy}");
        }

        return lines;
    }

    private static ModelSpec Read(StudyNode node)
    {
        var source = new StudySource(node, Name, Environment.CurrentDirectory);
        var spec = source.Mistakes.OrNull(() => (ModelSpec)Format.Read(node, source));
        source.Mistakes.ThrowIfAny();
        return spec!;
    }

    private static string[] CellsOf(Parameter parameter)
    {
        string need = parameter.Default is { } value ? $"default {value}" : "required";
        return [parameter.Name, need, parameter.Domain.ToString(), parameter.Unit, parameter.Meaning];
    }
}
