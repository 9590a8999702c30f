using System.Globalization;
using System.Numerics;
using System.Text.Json;

namespace AcidSweep.Formats;

/// <summary>A value of a JSON file that knows where it was written, so that every refusal can name the place.</summary>
/// <param name="kind">Its JSON type.</param>
/// <param name="place">The file and line, or the flag that set it.</param>
/// <param name="key">The key that it stands under; empty for the whole file.</param>
/// <param name="literal">A string's content or a number's digits.</param>
internal sealed class StudyNode(JsonValueKind kind, string place, string key, string literal = "")
{
    /// <summary>A double below this converts to a 64-bit integer without overflow.</summary>
    private const double LargestInteger = 9.2e18;

    public JsonValueKind Kind => kind;

    public string Place => place;

    public string Key => key;

    public string Literal => literal;

    /// <summary>An object's members or an array's items, in file order.</summary>
    public List<StudyNode> Children { get; } = [];

    public IReadOnlyList<StudyNode> Members =>
        kind is JsonValueKind.Object ? Children : throw Expected("an object in { }");

    public string Text => kind is JsonValueKind.String ? literal : throw Expected("text in quotes");

    /// <summary>A number, or an expression without variables such as "1/3".</summary>
    public double Number =>
        kind switch
        {
            JsonValueKind.Number => double.Parse(literal, CultureInfo.InvariantCulture),
            JsonValueKind.String => ((Formula)literal).Constant(new NodePlace(this)),
            _ => throw Expected("a number"),
        };

    /// <summary>The number, if it is written in plain digits.</summary>
    public BigInteger? Digits =>
        kind == JsonValueKind.Number && !literal.AsSpan().ContainsAny(".eE") && literal != "-0"
            ? BigInteger.Parse(literal, CultureInfo.InvariantCulture)
            : null;

    public StudyNode? this[string name] => Members.FirstOrDefault(member => member.Key == name);

    /// <summary>The number if it is whole, exact to 64 bits if it is written in plain digits.</summary>
    public long? WholeNumber()
    {
        if (long.TryParse(literal, CultureInfo.InvariantCulture, out long whole))
        {
            return whole;
        }

        double value = Number;
        return double.IsInteger(value) && Math.Abs(value) < LargestInteger ? (long)value : null;
    }

    public StudyNode Required(string name) =>
        this[name] ?? throw Error($"{Subject("the study")} needs the key '{name}'");

    /// <summary>
    /// Notes a mistake for any key but these. One that is plainly misspelt is corrected, so that its value is checked
    /// and nothing complains of its absence.
    /// </summary>
    public void Allow(IReadOnlyCollection<string> keys, Mistakes mistakes)
    {
        foreach (var stray in Members.Where(member => !keys.Contains(member.Key)).ToArray())
        {
            mistakes.Add(stray.Error(Spelling.Unknown("key", stray.Key, keys)));
            if (Spelling.Meant(stray.Key, keys) is { } meant && this[meant] is null)
            {
                var corrected = new StudyNode(stray.Kind, stray.Place, meant, stray.Literal);
                corrected.Children.AddRange(stray.Children);
                Children[Children.IndexOf(stray)] = corrected;
            }
        }
    }

    public InputException Error(string cause) => new($"{place}: {cause}");

    public InputException Expected(string what) => Error($"{Subject("a study")} must be {what}, not {Describe()}");

    private string Subject(string wholeFile) => key.Length == 0 ? wholeFile : $"'{key}'";

    private string Describe() =>
        kind switch
        {
            JsonValueKind.Object => "an object",
            JsonValueKind.Array => "a list",
            JsonValueKind.String => $"\"{Spelling.Shorten(literal)}\"",
            JsonValueKind.Number => Spelling.Shorten(literal),
            _ => kind.ToString().ToLowerInvariant(),
        };
}

/// <summary>The place of a node. A key that the file leaves out has the line of the object that lacks it.</summary>
internal sealed class NodePlace(StudyNode node) : Place
{
    public override string Key => node.Key;

    public override bool IsGiven => node.Kind != JsonValueKind.Null;

    public override Place this[string key]
    {
        get
        {
            var member = node.Kind == JsonValueKind.Object ? node[key] : null;
            return new NodePlace(member ?? new(JsonValueKind.Null, node.Place, key));
        }
    }

    /// <inheritdoc/>
    /// <remarks>A file may give a list of one item as that item alone.</remarks>
    public override Place this[int item] =>
        node.Kind == JsonValueKind.Array ? new NodePlace(node.Children[item]) : this;

    public override string ToString() => node.Place;
}
