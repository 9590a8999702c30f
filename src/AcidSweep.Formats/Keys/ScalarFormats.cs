using System.Text.Json;
using System.Text.Json.Nodes;

namespace AcidSweep.Formats;

internal sealed class TextFormat : ValueFormat
{
    public override object Read(StudyNode node, StudySource source) => node.Text;

    public override JsonNode Write(object value, Dictionary<string, byte[]> files) => (string)value;

    public override JsonObject Schema() => new() { ["type"] = "string" };
}

internal sealed class FlagFormat : ValueFormat
{
    public override object Read(StudyNode node, StudySource source) =>
        node.Kind switch
        {
            JsonValueKind.True => true,
            JsonValueKind.False => false,
            _ => throw node.Expected("true or false"),
        };

    public override JsonNode Write(object value, Dictionary<string, byte[]> files) => (bool)value;

    public override JsonObject Schema() => new() { ["type"] = "boolean" };
}

/// <summary>A number, or an expression without variables.</summary>
internal sealed class RealFormat(KeyAttribute rules) : ValueFormat
{
    public override object Read(StudyNode node, StudySource source)
    {
        double value = node.Number;
        if (value <= rules.Above || value >= rules.Below)
        {
            throw node.Expected(rules.RealRange);
        }

        return value;
    }

    public override JsonNode Write(object value, Dictionary<string, byte[]> files) => (double)value;

    public override JsonObject Schema()
    {
        JsonObject schema = new() { ["type"] = ArrayOf("number", "string") };
        if (double.IsFinite(rules.Above))
        {
            schema["exclusiveMinimum"] = rules.Above;
        }

        if (double.IsFinite(rules.Below))
        {
            schema["exclusiveMaximum"] = rules.Below;
        }

        return schema;
    }
}

/// <summary>A long, or an int whose key has limits that fit one.</summary>
internal sealed class WholeFormat(Type type, KeyAttribute rules) : ValueFormat
{
    public override object Read(StudyNode node, StudySource source)
    {
        if (node.WholeNumber() is not { } value || value < rules.Min || value > rules.Max)
        {
            throw node.Expected(rules.WholeRange);
        }

        return Convert.ChangeType(value, type, provider: null);
    }

    public override JsonNode Write(object value, Dictionary<string, byte[]> files) =>
        Convert.ToInt64(value, provider: null);

    public override JsonObject Schema()
    {
        JsonObject schema = new() { ["type"] = "integer" };
        if (rules.Min > long.MinValue)
        {
            schema["minimum"] = rules.Min;
        }

        if (rules.Max < long.MaxValue)
        {
            schema["maximum"] = rules.Max;
        }

        return schema;
    }
}

/// <summary>An enum's member, with its words in lower case and joined by hyphens.</summary>
internal sealed class EnumFormat(Type type) : ValueFormat
{
    private IEnumerable<object> Members => Enum.GetValues(type).Cast<object>();

    public override object Read(StudyNode node, StudySource source) =>
        new NodePlace(node).Choose(node.Key, node.Text, Members, NameOf);

    public override JsonNode Write(object value, Dictionary<string, byte[]> files) => NameOf(value);

    public override JsonObject Schema() => new() { ["enum"] = ArrayOf(Members.Select(NameOf)) };

    private static string NameOf(object member) => JsonNamingPolicy.KebabCaseLower.ConvertName(member.ToString()!);
}

internal sealed class FormulaFormat : ValueFormat
{
    public override object Read(StudyNode node, StudySource source) =>
        node.Kind switch
        {
            JsonValueKind.Number => (Formula)node.Number,
            JsonValueKind.String => (Formula)node.Text,
            _ => throw node.Expected("a number or an expression"),
        };

    public override JsonNode Write(object value, Dictionary<string, byte[]> files)
    {
        var formula = (Formula)value;
        return formula.Number is { } number ? number : formula.Text;
    }

    public override JsonObject Schema() => new() { ["type"] = ArrayOf("number", "string") };
}
