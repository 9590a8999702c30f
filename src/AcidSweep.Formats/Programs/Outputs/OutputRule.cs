using System.Text.Json;
using System.Text.RegularExpressions;

namespace AcidSweep.Formats;

/// <summary>
/// How one output is found in what a program wrote. Whatever looks like its last value counts, even if that is no
/// number: an earlier one is likely to be from an iteration that then went wrong.
/// </summary>
internal sealed partial class OutputRule
{
    private const int LongestComplaint = 300;
    private const string Colour = PrintedNumber.ColourCode;

    private const string JsonString = """ "(?:[^"\\\n]|\\.)*" """;

    /// <summary>
    /// Balanced braces around what may be JSON. Python's NaN and C's nan must not hide an object, and one that a
    /// window's end cuts off matches up to there.
    /// </summary>
    private static readonly Lazy<Pattern> JsonObject = new(() =>
        new(
            $$"""
            (?x) ( \{ (?=\s*")
                (?> {{JsonString}} | "[^\n]*\z | [\s,:\[\]] | [\w.+-]+ | \{ (?<open>) | \} (?<-open>) )*
                (?: \z | (?(open)(?!)) \} ) )
            """
        )
    );

    private readonly Pattern? given;
    private readonly string? givenText;
    private readonly Pattern? assignment;
    private readonly Pattern? jsonKey;
    private readonly bool isOnlyOutput;

    public OutputRule(string name, ProgramOutput spec, bool isOnlyOutput, Place place)
    {
        Name = name;
        this.isOnlyOutput = isOnlyOutput;
        File = spec.File is null ? null : new(spec.File, _ => $"{place["file"]}");
        if (File?.Literal is { } path)
        {
            FolderPath.RequireWithin(Path.GetTempPath(), path, place["file"], "the point's");
        }

        givenText = spec.Pattern;
        given = givenText is null ? null : Parse(givenText, place["pattern"]);

        assignment = givenText is null
            ? new($@"^(?>[ \t]|{Colour})*{Regex.Escape(name)}(?>[ \t]|{Colour})*[=:](.*)")
            : null;
        jsonKey = givenText is null ? new($@"""{Regex.Escape(name)}""[ \t]*:") : null;
    }

    public string Name { get; }

    /// <summary>The file that has it, or null for standard output.</summary>
    public FillableText? File { get; }

    /// <summary>What must be searched for before <see cref="ValueIn"/> is asked.</summary>
    public IEnumerable<Pattern> Patterns => given is null ? [JsonObject.Value, jsonKey!, assignment!] : [given];

    /// <exception cref="PointFailedException">It is not there, or is no finite number.</exception>
    public double ValueIn(SearchedText text)
    {
        string found = given is null ? FindByName(text).Trim() : FindByPattern(given, text);
        string finder = given is null ? "" : $", which the pattern '{Spelling.Shorten(givenText!)}' found";
        return PrintedNumber.Parse(found)
            ?? throw new PointFailedException(
                $"'{Name}' is \"{Spelling.Shorten(found)}\"{finder} in {text.Name}, and that is not a finite number"
            );
    }

    private static Pattern Parse(string text, Place place)
    {
        try
        {
            // This is how Python names a group.
            return new(text.Replace("(?P<", "(?<", StringComparison.Ordinal));
        }
        catch (RegexParseException error)
        {
            throw place.Error(
                $"the pattern is no regular expression: {Spelling.Shorten(error.Message, LongestComplaint)}"
            );
        }
    }

    /// <summary>A string, or else a value without quotes, which need not be one that JSON has.</summary>
    [GeneratedRegex($@"(?x) {JsonString} | (?<bare>[\w.+-]+)")]
    private static partial Regex JsonScalar();

    private string FindByPattern(Pattern pattern, SearchedText text)
    {
        var match = text[pattern];
        string subject = $"the pattern '{Spelling.Shorten(givenText!)}' for '{Name}'";
        return match is { Trouble: null, Text: { } found }
            ? found
            : throw new PointFailedException($"{subject} {match.Trouble ?? "found nothing"} in {text.Name}");
    }

    private string FindByName(SearchedText text)
    {
        if ((text[JsonObject.Value].Trouble ?? text[assignment!].Trouble) is { } trouble)
        {
            throw new PointFailedException($"the search for '{Name}' in {text.Name} {trouble}; give it a pattern");
        }

        string? lastLine = isOnlyOutput && PrintedNumber.Parse(text.LastLine) is not null ? text.LastLine : null;
        string alone = isOnlyOutput ? ", nor a last line that is one number" : "";
        string? inJson = FindInJson(text);
        if (inJson is not null && text[jsonKey!].End > text[JsonObject.Value].End)
        {
            throw new PointFailedException($"the last JSON object with '{Name}' in {text.Name} is not valid");
        }

        return inJson
            ?? text[assignment!].Text
            ?? lastLine
            ?? throw new PointFailedException(
                $"{text.Name} has no '{Name}' in a last JSON object, no line such as \"{Name} = 1.5\"{alone}"
            );
    }

    private string? FindInJson(SearchedText text)
    {
        if (text[JsonObject.Value].Text is not { } json)
        {
            return null;
        }

        try
        {
            string quoted = JsonScalar()
                .Replace(json, scalar => scalar.Groups["bare"].Success ? $"\"{scalar}\"" : scalar.Value);
            using var document = JsonDocument.Parse(quoted, new() { AllowTrailingCommas = true });
            return document.RootElement.TryGetProperty(Name, out var value) ? value.ToString() : null;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return json.Contains($"\"{Name}\"", StringComparison.Ordinal)
                ? throw new PointFailedException(
                    $"the last JSON object in {text.Name} is not valid: {Spelling.Shorten(json)}"
                )
                : null;
        }
    }
}
