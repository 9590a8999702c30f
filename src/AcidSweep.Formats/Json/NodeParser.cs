using System.Buffers;
using System.Text;
using System.Text.Json;

namespace AcidSweep.Formats;

/// <summary>Parses JSON, with comments and trailing commas, into nodes that know their lines.</summary>
internal sealed class NodeParser
{
    private static readonly JsonReaderOptions Options = new()
    {
        CommentHandling = JsonCommentHandling.Skip,
        AllowTrailingCommas = true,
        MaxDepth = Limits.Nesting,
    };

    private static readonly SearchValues<char> CurlyQuotes = SearchValues.Create("“”„‘’«»");

    /// <summary>A no-break space, a space of no width, a typographic minus and a dash.</summary>
    private static readonly SearchValues<char> LookAlikes = SearchValues.Create("\u00A0\u200B\u2212\u2013");

    private readonly byte[] bytes;
    private readonly Func<long, string> placeOfLine;

    /// <summary>How many objects and lists are open.</summary>
    private int depth;

    // Lines are counted as the reader passes them.
    private int bytesCounted;
    private int line = 1;
    private string place;

    private NodeParser(string text, Func<long, string> placeOfLine)
    {
        bytes = Encoding.UTF8.GetBytes(text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n'));
        this.placeOfLine = placeOfLine;
        place = placeOfLine(line);
    }

    /// <summary>Parses one value, which is given the key <paramref name="key"/>.</summary>
    /// <exception cref="InputException">The text is not valid JSON, or has a key twice.</exception>
    public static StudyNode Parse(string text, string key, Func<long, string> placeOfLine)
    {
        var parser = new NodeParser(text, placeOfLine);
        try
        {
            return parser.ReadDocument(key);
        }
        catch (JsonException error)
        {
            string cause = string.IsNullOrWhiteSpace(text) ? "the file is empty" : parser.CauseOf(error);
            string where = $"{placeOfLine(error.LineNumber + 1 ?? 1)}, column {error.BytePositionInLine + 1}";
            throw new InputException($"{where}: not valid JSON: {cause}");
        }
        catch (InvalidOperationException)
        {
            throw new InputException($"{parser.place}: not valid JSON: a \\u escape is not a whole character");
        }
    }

    /// <summary>What a word processor or a web page has done to the text, if a line shows it.</summary>
    private static string? DamageIn(string line)
    {
        if (line.StartsWith(@"{\rtf", StringComparison.Ordinal))
        {
            return "this is rich text; save it as plain text";
        }

        if (line.AsSpan().ContainsAny(CurlyQuotes))
        {
            return "the line has curly quotes, as a word processor makes them; type straight ones (\") instead";
        }

        return line.AsSpan().ContainsAny(LookAlikes)
            ? "the line has a no-break space, an invisible character or a typographic minus; type it again"
            : null;
    }

    private string CauseOf(JsonException error)
    {
        if (depth >= Limits.Nesting)
        {
            return $"nested deeper than the limit of {Limits.Nesting}";
        }

        string cause = error.Message.Split(" LineNumber:")[0];
        string faulty = Encoding.UTF8.GetString(bytes).Split('\n').ElementAtOrDefault((int)(error.LineNumber ?? 0))
            ?? "";
        return DamageIn(faulty) is { } damage ? $"{damage}. {cause}" : cause;
    }

    private StudyNode ReadDocument(string key)
    {
        var reader = new Utf8JsonReader(bytes, Options);
        if (!reader.Read())
        {
            throw new InputException($"{place}: the file holds no study");
        }

        var root = ReadValue(ref reader, PlaceOfToken(ref reader), key);

        // Reading on makes the reader refuse anything after the value.
        reader.Read();
        return root;
    }

    private StudyNode ReadValue(ref Utf8JsonReader reader, string at, string key)
    {
        switch (reader.TokenType)
        {
            case JsonTokenType.StartObject:
                return ReadMembers(ref reader, new(JsonValueKind.Object, at, key));
            case JsonTokenType.StartArray:
                return ReadItems(ref reader, new(JsonValueKind.Array, at, key));
            case JsonTokenType.String:
                return new(JsonValueKind.String, at, key, reader.GetString()!);
            case JsonTokenType.Number when reader.TryGetDouble(out double value) && double.IsFinite(value):
                return new(JsonValueKind.Number, at, key, Encoding.UTF8.GetString(reader.ValueSpan));
            case JsonTokenType.Number:
                throw new InputException($"{at}: the number for '{key}' is too large");
            case JsonTokenType.True:
                return new(JsonValueKind.True, at, key);
            case JsonTokenType.False:
                return new(JsonValueKind.False, at, key);
            case JsonTokenType.Null:
                return new(JsonValueKind.Null, at, key);
            default:
                throw new System.Diagnostics.UnreachableException($"No value starts with {reader.TokenType}.");
        }
    }

    /// <summary>A member's place is the line of its key.</summary>
    private StudyNode ReadMembers(ref Utf8JsonReader reader, StudyNode node)
    {
        depth++;
        Dictionary<string, string> places = [];
        while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
        {
            string at = PlaceOfToken(ref reader);
            string key = reader.GetString()!;
            if (!places.TryAdd(key, at))
            {
                throw new InputException(
                    $"{at}: duplicate key '{Spelling.Shorten(key)}', first given at {places[key]}"
                );
            }

            reader.Read();
            node.Children.Add(ReadValue(ref reader, at, key));
        }

        depth--;
        return node;
    }

    /// <summary>An item has the key of its list.</summary>
    private StudyNode ReadItems(ref Utf8JsonReader reader, StudyNode node)
    {
        depth++;
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            node.Children.Add(ReadValue(ref reader, PlaceOfToken(ref reader), node.Key));
        }

        depth--;
        return node;
    }

    private string PlaceOfToken(ref Utf8JsonReader reader)
    {
        int start = (int)reader.TokenStartIndex;
        int linesPassed = bytes.AsSpan(bytesCounted, start - bytesCounted).Count((byte)'\n');
        bytesCounted = start;
        if (linesPassed > 0)
        {
            line += linesPassed;
            place = placeOfLine(line);
        }

        return place;
    }
}
