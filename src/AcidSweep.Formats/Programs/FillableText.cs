using System.Text;
using System.Text.RegularExpressions;

namespace AcidSweep.Formats;

/// <summary>{name} or {name:format} in a program's argument or template.</summary>
/// <param name="Name">The parameter.</param>
/// <param name="Format">How its value is written.</param>
/// <param name="Written">The placeholder as it stands there.</param>
/// <param name="Place">Its file and line.</param>
internal sealed record Placeholder(string Name, FieldFormat Format, string Written, string Place)
{
    public InputException Error(string cause) => new($"{Place}: in {Spelling.Shorten(Written)}: {cause}");
}

/// <summary>Text with placeholders. A value is put in once, and never looked at for placeholders itself.</summary>
internal sealed partial class FillableText
{
    public const string BraceHint = "write {{ and }} for braces";

    /// <summary>The text before each placeholder, and after the last.</summary>
    private readonly List<string> between = [];
    private readonly List<Placeholder> placeholders = [];

    /// <summary>Parses text.</summary>
    /// <param name="text">The text.</param>
    /// <param name="placeOfLine">Names one of its lines, which count from 1.</param>
    /// <exception cref="InputException">A brace stands alone, or a format is not valid.</exception>
    public FillableText(string text, Func<int, string> placeOfLine)
    {
        Mistakes mistakes = new();
        StringBuilder literal = new();
        int position = 0;
        int line = 1;
        foreach (Match token in Token().Matches(text))
        {
            var passed = text.AsSpan(position, token.Index - position);
            literal.Append(passed);
            line += passed.Count('\n');
            position = token.Index + token.Length;
            if (token.Value is "{{" or "}}")
            {
                literal.Append(token.Value[0]);
                continue;
            }

            between.Add(literal.ToString());
            literal.Clear();
            mistakes.Try(() => placeholders.Add(Parse(token.Value, placeOfLine(line))));
        }

        between.Add(literal.Append(text.AsSpan(position)).ToString());
        mistakes.ThrowIfAny();
    }

    public IReadOnlyList<Placeholder> Placeholders => placeholders;

    /// <summary>The text, if it is the same at every point.</summary>
    public string? Literal => placeholders.Count == 0 ? between[0] : null;

    public string Fill(Func<Placeholder, string> valueOf)
    {
        StringBuilder filled = new(between[0]);
        for (int i = 0; i < placeholders.Count; i++)
        {
            filled.Append(valueOf(placeholders[i])).Append(between[i + 1]);
        }

        return filled.ToString();
    }

    private static Placeholder Parse(string token, string place)
    {
        if (token.Length == 1)
        {
            throw new InputException($"{place}: a '{token}' stands alone; {BraceHint}");
        }

        string[] nameAndFormat = token[1..^1].Split(':', 2);
        var format = FieldFormat.Parse(nameAndFormat.ElementAtOrDefault(1) ?? "");
        var placeholder = new Placeholder(nameAndFormat[0], format!, token, place);
        return format is null
            ? throw placeholder.Error($"that is no format such as .3e, .2f, g, 04d or >10s; {BraceHint}")
            : placeholder;
    }

    /// <summary>A doubled brace, a placeholder within one line, or a brace by itself.</summary>
    [GeneratedRegex(@"\{\{|\}\}|\{[^{}\n]*\}|[{}]")]
    private static partial Regex Token();
}
