using System.Text.Encodings.Web;
using System.Text.Json.Nodes;

namespace AcidSweep.Formats;

/// <summary>
/// A whole study file: one object with its kind's name, that kind's keys, and those of the field's settings that the
/// kind takes.
/// </summary>
internal sealed class StudyFormat(Catalog catalog)
{
    private const string KindKey = "kind";

    /// <summary>Points an editor to the schema. Nothing here reads it.</summary>
    private const string SchemaKey = "$schema";

    /// <summary>Reads what is valid of a study, and notes the rest among the source's mistakes.</summary>
    /// <exception cref="InputException">Not even its kind can be told.</exception>
    public Study Read(StudySource source)
    {
        var root = source.Root;
        var mistakes = source.Mistakes;
        RefuseStrayKeys(root, KindOf(root), mistakes);

        // That may have corrected a misspelt "kind".
        var kind = KindOf(root);
        var study = (Study)OwnKeys(kind).ReadValidKeys(root, source, mistakes);
        var settings = SettingKeys(kind);
        if (settings.KeyNames.Any(key => root[key] is not null))
        {
            // Like the keys, the property can be set only while the study is made, and reflection is how this makes it.
            typeof(Study)
                .GetProperty(nameof(Study.Settings))!
                .SetValue(study, settings.ReadValidKeys(root, source, mistakes));
        }

        return study;
    }

    /// <summary>The document from which <see cref="Read"/> makes the same study again, on any machine.</summary>
    public StudySource Write(Study study, string name, string folder)
    {
        Dictionary<string, byte[]> files = [];
        JsonObject members = new() { [KindKey] = study.Kind };
        OwnKeys(study).WriteKeys(study, members, files);
        if (study.Settings is not null)
        {
            SettingKeys(study).WriteKeys(study.Settings, members, files);
        }

        return StudySource.Parse(members.ToJsonString(), name, folder, files);
    }

    /// <summary>The JSON Schema of a study file, for editors.</summary>
    public string Schema()
    {
        JsonObject properties = new()
        {
            [SchemaKey] = new JsonObject { ["type"] = "string" },
            [KindKey] = new JsonObject
            {
                ["description"] = "What is solved at every point.",
                ["enum"] = ValueFormat.ArrayOf(catalog.Kinds.Select(kind => kind.Kind)),
                ["default"] = Study.DefaultKind,
            },
        };
        foreach (var kind in catalog.Kinds)
        {
            OwnKeys(kind).AddKeySchemas(properties);
            SettingKeys(kind).AddKeySchemas(properties);
        }

        ChoiceFormat[] choices = [ChoiceFormat.OfModels(catalog), ChoiceFormat.OfDesigns(catalog)];
        JsonObject schema = new()
        {
            [SchemaKey] = "https://json-schema.org/draft/2020-12/schema",
            ["title"] = "AcidSweep study",
            ["allowComments"] = true,
            ["allowTrailingCommas"] = true,
            ["type"] = "object",
            ["additionalProperties"] = false,
            ["properties"] = properties,
            ["oneOf"] = new JsonArray(Requires("model"), Requires("models")),
            ["allOf"] = new JsonArray([.. catalog.Kinds.Select(RuleOf)]),
            ["$defs"] = new JsonObject(choices.ToDictionary(one => one.What, JsonNode? (one) => one.Definition())),
        };
        return schema.ToJsonString(
            new()
            {
                WriteIndented = true,
                NewLine = "\n",
                Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            }
        );
    }

    private static JsonObject Requires(params IEnumerable<string> keys) =>
        new() { ["required"] = ValueFormat.ArrayOf(keys) };

    private ObjectFormat OwnKeys(Study kind) => new(kind.GetType(), catalog);

    private ObjectFormat SettingKeys(Study kind)
    {
        var type = catalog.Settings.GetType();
        return new(type, Array.FindAll(Key.Of(type), key => kind.Scopes.HasFlag(key.Rules.Scope)), catalog);
    }

    private string[] AllKeys(Study kind) =>
        [SchemaKey, KindKey, .. OwnKeys(kind).KeyNames, .. SettingKeys(kind).KeyNames];

    private Study KindOf(StudyNode root)
    {
        string name = root[KindKey]?.Text ?? Study.DefaultKind;
        return new NodePlace(root)[KindKey].Choose(KindKey, name, catalog.Kinds, known => known.Kind);
    }

    private void RefuseStrayKeys(StudyNode root, Study stated, Mistakes mistakes)
    {
        string[] allowed = AllKeys(stated);
        string[] strays = [.. root.Members.Select(member => member.Key).Except(allowed)];
        string[] ofOtherKinds = Array.FindAll(strays, key => OwnerOf(key) is not null);
        root.Allow([.. allowed, .. ofOtherKinds], mistakes);

        var kind = KindOf(root);
        foreach (string key in ofOtherKinds.Except(AllKeys(kind)))
        {
            // The kind may be what is wrong, and then nothing that follows from it is worth saying.
            mistakes.LeaveGaps = true;
            string cause = $"the key '{key}' does not apply to the kind '{kind.Kind}'";
            mistakes.Add(root[key]!.Error($"{cause}; it belongs to \"kind\": \"{OwnerOf(key)!.Kind}\""));
        }

        Study? OwnerOf(string key) => catalog.Kinds.FirstOrDefault(other => AllKeys(other).Contains(key));
    }

    /// <summary>The part of the schema that says which keys a study of one kind may and must have.</summary>
    private JsonObject RuleOf(Study kind)
    {
        JsonObject isKind = kind.Kind == Study.DefaultKind ? [] : Requires(KindKey);
        isKind["properties"] = new JsonObject { [KindKey] = new JsonObject { ["const"] = kind.Kind } };
        var hasItsKeys = Requires(OwnKeys(kind).RequiredNames);
        hasItsKeys["propertyNames"] = new JsonObject { ["enum"] = ValueFormat.ArrayOf(AllKeys(kind)) };
        return new() { ["if"] = isKind, ["then"] = hasItsKeys };
    }
}
