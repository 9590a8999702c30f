using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace AcidSweep.Formats;

/// <summary>Turns the text of a study, or a value typed on the command line, into nodes, and nodes into text.</summary>
internal static class StudyJson
{
    public static StudyNode Parse(UserFile file)
    {
        using var reader = file.Open();
        return NodeParser.Parse(reader.ReadToEnd(), key: "", line => $"{file.Name}, line {line}");
    }

    /// <summary>A value typed on the command line: JSON if it is that, or else text.</summary>
    public static StudyNode Value(string text, string place, string key)
    {
        // A first exception costs more than the rest of an eval, so plain words are not tried as JSON.
        bool isWord = text.Length > 0 && char.IsAsciiLetter(text[0]) && text is not ("true" or "false" or "null");
        if (isWord)
        {
            return new(JsonValueKind.String, place, key, text);
        }

        try
        {
            return NodeParser.Parse(text, key, _ => place);
        }
        catch (InputException) when (text.TrimStart() is not ['{' or '[', ..])
        {
            return new(JsonValueKind.String, place, key, text);
        }
    }

    /// <summary>Applies an override of the form a.b.c=value. The value null removes the key.</summary>
    public static void Set(StudyNode root, string assignment)
    {
        string place = $"--set {Spelling.Shorten(assignment)}";
        string[] pathAndValue = assignment.Split('=', 2);
        string[] keys = pathAndValue[0].Split('.');
        if (pathAndValue is not [{ Length: > 0 }, var text] || keys.Length >= Limits.Nesting)
        {
            throw new InputException($"{place}: expected key=value, such as parameters.x=2");
        }

        var parent = root;
        foreach (string key in keys[..^1])
        {
            parent = ObjectUnder(parent, key, place);
        }

        // A key that is there keeps its position, on which indices may depend.
        var value = Value(text, place, keys[^1]);
        int position = parent[value.Key] is { } old ? parent.Children.IndexOf(old) : parent.Children.Count;
        parent.Children.RemoveAll(member => member.Key == value.Key);
        if (value.Kind != JsonValueKind.Null)
        {
            parent.Children.Insert(position, value);
        }
    }

    /// <summary>Plain JSON on one line.</summary>
    public static string Write(StudyNode root)
    {
        var buffer = new MemoryStream();
        using (var writer = new Utf8JsonWriter(buffer, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            Write(writer, root);
        }

        return Encoding.UTF8.GetString(buffer.ToArray());
    }

    private static StudyNode ObjectUnder(StudyNode parent, string key, string place)
    {
        var child = parent[key];
        if (child is null)
        {
            child = new(JsonValueKind.Object, place, key);
            parent.Children.Add(child);
        }

        if (child.Kind != JsonValueKind.Object)
        {
            throw new InputException($"{place}: '{key}' is not an object in the study; set it as a whole");
        }

        return child;
    }

    private static void Write(Utf8JsonWriter writer, StudyNode node)
    {
        switch (node.Kind)
        {
            case JsonValueKind.Object:
                writer.WriteStartObject();
                foreach (var member in node.Children)
                {
                    writer.WritePropertyName(member.Key);
                    Write(writer, member);
                }

                writer.WriteEndObject();
                break;
            case JsonValueKind.Array:
                writer.WriteStartArray();
                node.Children.ForEach(item => Write(writer, item));
                writer.WriteEndArray();
                break;
            case JsonValueKind.String:
                writer.WriteStringValue(node.Literal);
                break;
            case JsonValueKind.Number:
                writer.WriteRawValue(node.Literal);
                break;
            case JsonValueKind.True or JsonValueKind.False:
                writer.WriteBooleanValue(node.Kind == JsonValueKind.True);
                break;
            case JsonValueKind.Null:
                writer.WriteNullValue();
                break;
        }
    }
}
