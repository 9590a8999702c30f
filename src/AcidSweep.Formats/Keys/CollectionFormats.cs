using System.Collections;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace AcidSweep.Formats;

/// <summary>A list. One item may stand for a list of one, unless the key says otherwise.</summary>
internal sealed class ListFormat(Type itemType, KeyAttribute rules, Catalog catalog) : ValueFormat
{
    private readonly ValueFormat item = Of(itemType, rules, catalog);

    public override object Read(StudyNode node, StudySource source)
    {
        bool isList = node.Kind == JsonValueKind.Array;
        if (!isList && rules.AlwaysList)
        {
            throw node.Expected("a list in [ ]");
        }

        List<StudyNode> nodes = isList ? node.Children : [node];
        if (nodes.Count == 0 && !rules.MayBeEmpty)
        {
            throw node.Error($"'{node.Key}' is an empty list");
        }

        var items = Array.CreateInstance(itemType, nodes.Count);
        for (int i = 0; i < nodes.Count; i++)
        {
            items.SetValue(item.Read(nodes[i], source), i);
        }

        return items;
    }

    public override JsonNode Write(object value, Dictionary<string, byte[]> files) =>
        new JsonArray([.. ((IEnumerable)value).Cast<object>().Select(one => item.Write(one, files))]);

    public override JsonObject Schema()
    {
        JsonObject list = new() { ["type"] = "array", ["items"] = item.Schema() };
        if (!rules.MayBeEmpty)
        {
            list["minItems"] = 1;
        }

        return rules.AlwaysList ? list : new() { ["anyOf"] = new JsonArray(item.Schema(), list) };
    }
}

/// <summary>An object whose keys the user chooses, in an order that matters.</summary>
internal sealed class MapFormat(Type valueType, KeyAttribute rules, Catalog catalog) : ValueFormat
{
    private readonly ValueFormat entry = Of(valueType, rules, catalog);

    public override object Read(StudyNode node, StudySource source)
    {
        if (node.Members.Count == 0 && !rules.MayBeEmpty)
        {
            throw node.Error($"'{node.Key}' is empty");
        }

        OrderedDictionary<string, object> entries = [];
        foreach (var member in node.Members)
        {
            entries.Add(member.Key, entry.Read(member, source));
        }

        return entries;
    }

    public override JsonNode Write(object value, Dictionary<string, byte[]> files)
    {
        JsonObject members = [];
        foreach (DictionaryEntry member in (IDictionary)value)
        {
            members[(string)member.Key] = entry.Write(member.Value!, files);
        }

        return members;
    }

    public override JsonObject Schema()
    {
        JsonObject schema = new() { ["type"] = "object", ["additionalProperties"] = entry.Schema() };
        if (!rules.MayBeEmpty)
        {
            schema["minProperties"] = 1;
        }

        return schema;
    }
}

/// <summary>A parameter's values: a number, an expression, a list or a range.</summary>
internal sealed class ValuesFormat(Catalog catalog) : ValueFormat
{
    private readonly FormulaFormat single = new();

    // These are made on demand, since one point on the command line needs neither and must start quickly.
    private ListFormat List => new(typeof(double), new("", ""), catalog);

    private ObjectFormat Range => new(typeof(ValueRange), catalog);

    public override object Read(StudyNode node, StudySource source) =>
        node.Kind switch
        {
            JsonValueKind.Number or JsonValueKind.String => new SingleValue((Formula)single.Read(node, source)),
            JsonValueKind.Array => new ValueList((double[])List.Read(node, source)),
            JsonValueKind.Object => Range.Read(node, source),
            _ => throw node.Expected("a number, a list, a range or an expression"),
        };

    public override JsonNode Write(object value, Dictionary<string, byte[]> files) =>
        value switch
        {
            SingleValue one => single.Write(one.Formula, files),
            ValueList list => List.Write(list.Items, files),
            ValueRange range => Range.Write(range, files),
            _ => throw new ArgumentException($"{value.GetType()} has no format.", nameof(value)),
        };

    public override JsonObject Schema()
    {
        var range = Range.Schema();
        range["not"] = new JsonObject { ["required"] = ArrayOf("count", "step") };

        // A list of one may be that number alone, so the list's schema covers single values too.
        return new() { ["anyOf"] = new JsonArray(List.Schema(), range) };
    }
}
