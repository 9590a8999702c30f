using System.Text.Json;
using System.Text.Json.Nodes;

namespace AcidSweep.Formats;

/// <summary>A parameter's values: one value, an expression, a list, choices or a range.</summary>
internal sealed class ValuesFormat(Catalog catalog) : ValueFormat
{
    private const string ChoicesKey = "choices";
    private const string ListKey = "list";

    // This is made on demand, since one point on the command line does not need it and must start quickly.
    private ObjectFormat Range => new(typeof(ValueRange), catalog);

    public override object Read(StudyNode node, StudySource source) =>
        source.Mistakes.OrNull(() => ReadValid(node, source)) ?? new UnreadValues();

    public override JsonNode Write(object value, Dictionary<string, byte[]> files) =>
        value switch
        {
            SingleValue { Formula.Number: { } number } => ListItems.Write(TypedValue.OfNumber(number)),
            SingleValue expression => expression.Formula.Text,
            ValueList { Form: ListForm.Plain } list => ItemsOf(list),
            ValueList list => new JsonObject { [list.Form == ListForm.Choices ? ChoicesKey : ListKey] = ItemsOf(list) },
            ValueRange range => Range.Write(range, files),
            _ => throw new ArgumentException($"{value.GetType()} has no format.", nameof(value)),
        };

    public override JsonObject Schema()
    {
        var range = Range.Schema();
        range["not"] = new JsonObject { ["required"] = ArrayOf("count", "step") };
        var choices = Wrapped(ChoicesKey, "Values taken as written. A design samples them.");
        var list = Wrapped(ListKey, "Values taken as written, each in turn.");
        return new() { ["anyOf"] = new JsonArray(ListItems.ItemSchema(), ListItems.Schema(), choices, list, range) };

        static JsonObject Wrapped(string key, string description)
        {
            var items = ListItems.Schema();
            items.Insert(0, "description", description);
            return new()
            {
                ["type"] = "object",
                ["additionalProperties"] = false,
                ["properties"] = new JsonObject { [key] = items },
                ["required"] = ArrayOf(key),
            };
        }
    }

    private static JsonArray ItemsOf(ValueList list) => [.. list.Items.Select(ListItems.Write)];

    private Values ReadValid(StudyNode node, StudySource source) =>
        node.Kind switch
        {
            JsonValueKind.String => new SingleValue(node.Text),
            JsonValueKind.Number or JsonValueKind.True or JsonValueKind.False => ListItems.Read(
                [node],
                node,
                ListForm.Plain
            ),
            JsonValueKind.Array => ListItems.Read(node.Children, node, ListForm.Plain),
            JsonValueKind.Object => ReadObject(node, source),
            _ => throw node.Expected("a number, a list, a range or an expression"),
        };

    private Values ReadObject(StudyNode node, StudySource source)
    {
        node.Allow([.. Range.KeyNames, ChoicesKey, ListKey], source.Mistakes);
        if ((node[ChoicesKey] ?? node[ListKey]) is not { } items)
        {
            return (Values)Range.ReadKeys(node, source);
        }

        if (node.Members.FirstOrDefault(member => member != items) is { } other)
        {
            throw other.Error($"'{items.Key}' stands alone, without '{other.Key}'");
        }

        return items.Kind == JsonValueKind.Array
            ? ListItems.Read(items.Children, node, items.Key == ChoicesKey ? ListForm.Choices : ListForm.AsWritten)
            : throw items.Expected("a list in [ ]");
    }
}
