using System.Text.Json;
using System.Text.Json.Nodes;

namespace AcidSweep.Formats;

/// <summary>Values that can only be a list, whose items are taken as they are written.</summary>
internal sealed class ChoicesFormat : ValueFormat
{
    public override object Read(StudyNode node, StudySource source) =>
        node.Kind == JsonValueKind.Array
            ? ListItems.Read(node.Children, node, ListForm.Choices)
            : throw node.Expected("a list in [ ]");

    /// <summary>A program may have given other values than a list, which is then refused as an empty one.</summary>
    public override JsonNode Write(object value, Dictionary<string, byte[]> files) =>
        new JsonArray([.. ((value as ValueList)?.Items ?? []).Select(ListItems.Write)]);

    public override JsonObject Schema() => ListItems.Schema();
}
