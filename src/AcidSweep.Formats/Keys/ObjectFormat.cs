using System.Text.Json.Nodes;

namespace AcidSweep.Formats;

/// <summary>An object whose members are the <see cref="Key"/>s of a type.</summary>
/// <param name="type">The type.</param>
/// <param name="keys">Those of its keys that are allowed.</param>
/// <param name="catalog">What its values may name.</param>
internal sealed class ObjectFormat(Type type, Key[] keys, Catalog catalog) : ValueFormat
{
    public ObjectFormat(Type type, Catalog catalog)
        : this(type, Key.Of(type), catalog) { }

    public IEnumerable<string> KeyNames => keys.Select(key => key.Name);

    public IEnumerable<string> RequiredNames => keys.Where(key => key.Rules.Required).Select(key => key.Name);

    public override object Read(StudyNode node, StudySource source)
    {
        node.Allow([.. KeyNames], source.Mistakes);
        return ReadKeys(node, source);
    }

    /// <summary>Reads its keys from an object that may have others too.</summary>
    public object ReadKeys(StudyNode node, StudySource source)
    {
        Mistakes mistakes = new();
        object value = ReadValidKeys(node, source, mistakes);
        mistakes.ThrowIfAny();
        return value;
    }

    /// <summary>The same, but a key that is refused is only noted, and keeps its default.</summary>
    public object ReadValidKeys(StudyNode node, StudySource source, Mistakes mistakes)
    {
        object value = Key.CreateBlank(type);
        foreach (var key in keys)
        {
            bool isValid = mistakes.Try(() => ReadKey(key));
            mistakes.LeaveGaps |= !isValid && !key.Rules.Standalone;
        }

        return value;

        void ReadKey(Key key)
        {
            var member = key.Rules.Required ? node.Required(key.Name) : node[key.Name];
            if (member is not null)
            {
                key.Set(value, FormatOf(key).Read(member, source));
            }
        }
    }

    public override JsonNode Write(object value, Dictionary<string, byte[]> files)
    {
        JsonObject members = [];
        WriteKeys(value, members, files);
        return members;
    }

    /// <summary>Adds the keys that say something to an object that may have others too.</summary>
    public void WriteKeys(object value, JsonObject members, Dictionary<string, byte[]> files)
    {
        foreach (var key in keys.Where(key => key.Rules.Required || !key.IsDefault(value)))
        {
            members[key.Name] = FormatOf(key).Write(key.Get(value)!, files);
        }
    }

    public override JsonObject Schema() => SchemaWith(properties: [], required: []);

    /// <summary>The schema of an object that has these keys besides its own.</summary>
    public JsonObject SchemaWith(JsonObject properties, string[] required)
    {
        AddKeySchemas(properties);
        JsonObject schema = new()
        {
            ["type"] = "object",
            ["additionalProperties"] = false,
            ["properties"] = properties,
        };
        string[] allRequired = [.. required, .. RequiredNames];
        if (allRequired.Length > 0)
        {
            schema["required"] = ArrayOf(allRequired);
        }

        return schema;
    }

    /// <summary>Adds the schema of each key that is not there yet.</summary>
    public void AddKeySchemas(JsonObject properties)
    {
        foreach (var key in keys)
        {
            var schema = FormatOf(key).Schema();
            schema.Insert(0, "description", key.Rules.Description);
            properties.TryAdd(key.Name, schema);
        }
    }

    private ValueFormat FormatOf(Key key) => Of(key.Type, key.Rules, catalog);
}
