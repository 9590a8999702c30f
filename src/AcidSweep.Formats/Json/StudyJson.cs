using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace AcidSweep.Formats;

/// <summary>Turns the text of a study into nodes that know their lines, and back.</summary>
internal static class StudyJson
{
    private static readonly JsonReaderOptions Options = new()
    {
        CommentHandling = JsonCommentHandling.Skip,
        AllowTrailingCommas = true,
        MaxDepth = Limits.Nesting,
    };

    public static StudyNode Parse(UserFile file)
    {
        using var reader = file.Open();
        return Parse(reader.ReadToEnd(), line => $"{file.Name}, line {line}", "");
    }

    /// <summary>Applies an override of the form a.b.c=value. The value is JSON, or else text; null removes the key.</summary>
    public static void Set(StudyNode root, string assignment)
    {
        string place = $"--set {Spelling.Shorten(assignment)}";
        if (
            assignment.Split('=', 2) is not [{ Length: > 0 } path, var text]
            || path.Split('.') is not { Length: < Limits.Nesting } keys
        )
        {
            throw new InputException($"{place}: expected key=value, such as parameters.gain=2");
        }

        var parent = root;
        foreach (string key in keys[..^1])
        {
            if (parent[key] is null)
            {
                parent.Children.Add(new(JsonValueKind.Object, place, key));
            }

            parent = parent[key] is { Kind: JsonValueKind.Object } child
                ? child
                : throw new InputException($"{place}: '{key}' is not an object in the study; set it as a whole");
        }

        var value = Value(text, place, keys[^1]);
        int position = parent[value.Key] is { } old ? parent.Children.IndexOf(old) : parent.Children.Count;
        parent.Children.RemoveAll(member => member.Key == value.Key);
        if (value.Kind != JsonValueKind.Null)
        {
            parent.Children.Insert(position, value);
        }
    }

    /// <summary>A value typed on the command line.</summary>
    public static StudyNode Value(string text, string place, string key)
    {
        // A first exception costs more than the rest of an eval, so plain words are not tried as JSON.
        if (text is [>= 'A' and <= 'z' and not '[', ..] and not ("true" or "false" or "null"))
        {
            return new(JsonValueKind.String, place, key, text);
        }

        try
        {
            return Parse(text, _ => place, key);
        }
        catch (InputException) when (text.TrimStart() is not ['{' or '[', ..])
        {
            return new(JsonValueKind.String, place, key, text);
        }
    }

    /// <summary>Plain JSON. The <paramref name="canonical"/> form is the same for files that differ only in how they are written.</summary>
    public static string Write(StudyNode root, bool canonical)
    {
        var buffer = new MemoryStream();
        using (var writer = new Utf8JsonWriter(buffer, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            Write(writer, root, canonical);
        }

        return Encoding.UTF8.GetString(buffer.ToArray());
    }

    private static void Write(Utf8JsonWriter writer, StudyNode node, bool canonical)
    {
        switch (node.Kind)
        {
            case JsonValueKind.Object:
                writer.WriteStartObject();

                // Under these keys the order decides indices or columns.
                bool sorted =
                    canonical
                    && node.Key is not ("parameters" or "models" or "over" or "plane" or "states" or "outputs");
                foreach (
                    var member in sorted
                        ? [.. node.Children.OrderBy(member => member.Key, StringComparer.Ordinal)]
                        : node.Children
                )
                {
                    if (!(canonical && node.Key.Length == 0 && IsInert(member)))
                    {
                        writer.WritePropertyName(member.Key);
                        Write(writer, member, canonical);
                    }
                }

                writer.WriteEndObject();
                break;
            case JsonValueKind.Array:
                writer.WriteStartArray();
                node.Children.ForEach(item => Write(writer, item, canonical));
                writer.WriteEndArray();
                break;
            case JsonValueKind.String:
                writer.WriteStringValue(node.Literal);
                break;
            case JsonValueKind.Number:
                writer.WriteRawValue(canonical && node.Key != "seed" ? Invariant($"{node.Number}") : node.Literal);
                break;
            default:
                writer.WriteRawValue(node.Kind.ToString().ToLowerInvariant());
                break;
        }
    }

    private static bool IsInert(StudyNode member) =>
        (member.Key, member.Literal)
            is
                ("$schema" or "title" or "units", _)
                or
                ("kind", "sweep")
                or
                ("method", SolverSettings.Auto)
                or
                ("seed", "0");

    private static StudyNode Parse(string text, Func<long, string> placeOf, string rootKey)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n'));
        var reader = new Utf8JsonReader(bytes, Options);
        var open = new Stack<(StudyNode Node, Dictionary<string, string> Places)>();
        StudyNode? root = null;
        string key = rootKey,
            place = placeOf(1);
        try
        {
            for (int line = 1, counted = 0; reader.Read(); )
            {
                // A member's place is the line of its key.
                bool member = open.Count > 0 && open.Peek().Node.Kind == JsonValueKind.Object;
                if (!member || reader.TokenType == JsonTokenType.PropertyName)
                {
                    int passed = bytes.AsSpan(counted, (int)reader.TokenStartIndex - counted).Count((byte)'\n');
                    (line, counted, place) = (
                        line + passed,
                        (int)reader.TokenStartIndex,
                        passed == 0 ? place : placeOf(line + passed)
                    );
                }

                if (reader.TokenType == JsonTokenType.PropertyName)
                {
                    if (!open.Peek().Places.TryAdd(key = reader.GetString()!, place))
                    {
                        throw new InputException(
                            $"{place}: duplicate key '{Spelling.Shorten(key)}', first given at {open.Peek().Places[key]}"
                        );
                    }
                }
                else if (reader.TokenType is JsonTokenType.EndObject or JsonTokenType.EndArray)
                {
                    open.Pop();
                }
                else
                {
                    var node = Node(ref reader, place, member || open.Count == 0 ? key : open.Peek().Node.Key);
                    (open.Count > 0 ? open.Peek().Node.Children : null)?.Add(node);
                    root ??= node;
                    if (node.Kind is JsonValueKind.Object or JsonValueKind.Array)
                    {
                        open.Push((node, []));
                    }
                }
            }
        }
        catch (JsonException error)
        {
            string cause =
                root is null && string.IsNullOrWhiteSpace(text) ? "the file is empty"
                : open.Count >= Limits.Nesting ? $"nested deeper than the limit of {Limits.Nesting}"
                : error.Message.Split(" LineNumber:")[0];
            throw new InputException(
                $"{placeOf(error.LineNumber + 1 ?? 1)}, column {error.BytePositionInLine + 1}: not valid JSON: {cause}"
            );
        }
        catch (InvalidOperationException)
        {
            throw new InputException($"{place}: not valid JSON: a \\u escape is not a whole character");
        }

        return root ?? throw new InputException($"{place}: the file holds no study");
    }

    private static StudyNode Node(ref Utf8JsonReader reader, string place, string key) =>
        reader.TokenType switch
        {
            JsonTokenType.StartObject => new(JsonValueKind.Object, place, key),
            JsonTokenType.StartArray => new(JsonValueKind.Array, place, key),
            JsonTokenType.String => new(JsonValueKind.String, place, key, reader.GetString()!),
            JsonTokenType.Number when reader.TryGetDouble(out double value) && double.IsFinite(value) => new(
                JsonValueKind.Number,
                place,
                key,
                Encoding.UTF8.GetString(reader.ValueSpan)
            ),
            JsonTokenType.Number => throw new InputException($"{place}: the number for '{key}' is too large"),
            JsonTokenType.True => new(JsonValueKind.True, place, key),
            JsonTokenType.False => new(JsonValueKind.False, place, key),
            _ => new(JsonValueKind.Null, place, key),
        };
}
