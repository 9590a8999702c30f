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
        Array.Copy(Mistakes.Each(nodes, one => item.Read(one, source)), items, nodes.Count);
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

    private ListFormat Names => new(typeof(string), rules, catalog);

    public override object Read(StudyNode node, StudySource source)
    {
        if (rules.NamesSuffice && node.Kind != JsonValueKind.Object)
        {
            return ReadNames(node, source);
        }

        if (node.Members.Count == 0 && !rules.MayBeEmpty)
        {
            throw node.Error($"'{node.Key}' is empty");
        }

        var entries = Mistakes.Each(node.Members, member =>
            KeyValuePair.Create(member.Key, entry.Read(member, source))
        );
        return new OrderedDictionary<string, object>(entries);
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

        return rules.NamesSuffice ? new() { ["anyOf"] = new JsonArray(Names.Schema(), schema) } : schema;
    }

    private OrderedDictionary<string, object> ReadNames(StudyNode node, StudySource source)
    {
        OrderedDictionary<string, object> entries = [];
        foreach (string name in (string[])Names.Read(node, source))
        {
            if (!entries.TryAdd(name, Key.CreateBlank(valueType)))
            {
                throw node.Error($"'{node.Key}' lists '{name}' twice");
            }
        }

        return entries;
    }
}
