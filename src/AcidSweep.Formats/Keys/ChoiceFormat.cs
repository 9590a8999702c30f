using System.Text.Json;
using System.Text.Json.Nodes;

namespace AcidSweep.Formats;

/// <summary>One of a catalog's models or designs: an object with its name under "type", beside its own keys.</summary>
/// <param name="what">What the choices are, for messages and the schema.</param>
/// <param name="prototypes">The choices.</param>
/// <param name="nameOf">A choice's name.</param>
/// <param name="catalog">What their values may name.</param>
internal sealed class ChoiceFormat(
    string what,
    IReadOnlyList<object> prototypes,
    Func<object, string> nameOf,
    Catalog catalog
) : ValueFormat
{
    private const string TypeKey = "type";

    /// <summary>The name of its <see cref="Definition"/> in the schema.</summary>
    public string What => what;

    public static ChoiceFormat OfModels(Catalog catalog) =>
        new("model", catalog.Models, model => ((ModelSpec)model).Name, catalog);

    public static ChoiceFormat OfDesigns(Catalog catalog) =>
        new("design", catalog.Designs, design => ((Design)design).Name, catalog);

    /// <summary>The choice that a node names, whatever else it says.</summary>
    public object PrototypeOf(StudyNode node)
    {
        var name = node.Kind == JsonValueKind.Object ? node.Required(TypeKey) : node;
        return new NodePlace(name).Choose(what, name.Text, prototypes, nameOf);
    }

    /// <summary>A name alone stands for an object with no other key.</summary>
    public override object Read(StudyNode node, StudySource source)
    {
        object prototype = PrototypeOf(node);
        var format = FormatOf(prototype);
        var members = node.Kind == JsonValueKind.Object ? node : new(JsonValueKind.Object, node.Place, node.Text);
        members.Allow([TypeKey, .. format.KeyNames], source.Mistakes);
        return format.KeyNames.Any() ? format.ReadKeys(members, source) : prototype;
    }

    public override JsonNode Write(object value, Dictionary<string, byte[]> files)
    {
        JsonObject members = new() { [TypeKey] = nameOf(value) };
        FormatOf(value).WriteKeys(value, members, files);
        return members.Count == 1 ? nameOf(value) : members;
    }

    public override JsonObject Schema() => new() { ["$ref"] = $"#/$defs/{what}" };

    /// <summary>What <see cref="Schema"/> refers to.</summary>
    public JsonObject Definition()
    {
        JsonArray forms = [];
        string[] bareNames = [.. prototypes.Where(choice => !FormatOf(choice).RequiredNames.Any()).Select(nameOf)];
        if (bareNames.Length > 0)
        {
            forms.Add(new JsonObject { ["enum"] = ArrayOf(bareNames) });
        }

        foreach (object choice in prototypes)
        {
            JsonObject type = new() { [TypeKey] = new JsonObject { ["const"] = nameOf(choice) } };
            forms.Add(FormatOf(choice).SchemaWith(type, required: [TypeKey]));
        }

        return new() { ["oneOf"] = forms };
    }

    private ObjectFormat FormatOf(object choice) => new(choice.GetType(), catalog);
}
