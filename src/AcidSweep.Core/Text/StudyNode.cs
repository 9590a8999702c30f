using System.Text.Json;

namespace AcidSweep.Core;

/// <summary>A value of a study file that knows where it was written, so that every refusal can name the place.</summary>
/// <param name="kind">Its JSON type.</param>
/// <param name="place">The file and line, or the flag that set it.</param>
/// <param name="key">The key that it stands under.</param>
/// <param name="literal">A string's content or a number's digits.</param>
internal sealed class StudyNode(JsonValueKind kind, string place, string key, string literal = "")
{
    public JsonValueKind Kind => kind;

    public string Place => place;

    public string Key => key;

    public string Literal => literal;

    /// <summary>An object's members or an array's items, in file order.</summary>
    public List<StudyNode> Children { get; } = [];

    public IReadOnlyList<StudyNode> Members =>
        kind == JsonValueKind.Object ? Children : throw Expected("an object in { }");

    public IReadOnlyList<StudyNode> Items =>
        kind != JsonValueKind.Array ? throw Expected("a list in [ ]")
        : Children.Count == 0 ? throw Error($"'{key}' is an empty list")
        : Children;

    /// <summary>A list's items, or this value alone.</summary>
    public IReadOnlyList<StudyNode> OneOrMore => kind == JsonValueKind.Array ? Items : [this];

    public string Text => kind == JsonValueKind.String ? literal : throw Expected("text in quotes");

    /// <summary>A number, or an expression without variables such as "1/3".</summary>
    public double Number
    {
        get
        {
            if (kind == JsonValueKind.Number)
            {
                return double.Parse(literal, System.Globalization.CultureInfo.InvariantCulture);
            }

            double value =
                kind == JsonValueKind.String && Expression is { Names.Count: 0 } constant
                    ? constant.Evaluate([])
                    : double.NaN;
            return double.IsFinite(value) ? value : throw Expected("a number");
        }
    }

    public Expression Expression =>
        kind switch
        {
            JsonValueKind.Number => Expression.Constant(Number),
            JsonValueKind.String => ExpressionParser.Parse(literal, Error),
            _ => throw Expected("a number or an expression"),
        };

    public StudyNode? this[string name] => Members.FirstOrDefault(member => member.Key == name);

    public long Integer(long min, long max)
    {
        if (!long.TryParse(literal, System.Globalization.CultureInfo.InvariantCulture, out long whole))
        {
            double value = Number;
            whole = double.IsInteger(value) && Math.Abs(value) < 9.2e18 ? (long)value : min - 1;
        }

        return whole >= min && whole <= max ? whole : throw Expected(Invariant($"a whole number from {min} to {max}"));
    }

    public double Positive() => Number > 0 ? Number : throw Expected("above 0");

    public string Choice(string what, params IEnumerable<string> valid) =>
        valid.Contains(Text) ? Text : throw Error(Spelling.Unknown(what, Text, valid));

    public StudyNode Required(string name) =>
        this[name] ?? throw Error($"{(key.Length == 0 ? "the study" : $"'{key}'")} needs the key '{name}'");

    /// <summary>Refuses any key but these.</summary>
    public StudyNode Allow(params IEnumerable<string> keys) =>
        Members.FirstOrDefault(member => !keys.Contains(member.Key)) is { } stray
            ? throw stray.Error(Spelling.Unknown("key", stray.Key, keys))
            : this;

    public InputException Error(string cause) => new($"{place}: {cause}");

    public InputException Expected(string what) =>
        Error(
            $"{(key.Length == 0 ? "a study" : $"'{key}'")} must be {what}, not "
                + kind switch
                {
                    JsonValueKind.Object => "an object",
                    JsonValueKind.Array => "a list",
                    JsonValueKind.String => $"\"{Spelling.Shorten(literal)}\"",
                    JsonValueKind.Number => Spelling.Shorten(literal),
                    _ => kind.ToString().ToLowerInvariant(),
                }
        );
}
