using System.Text.Json.Nodes;

namespace AcidSweep.Formats;

/// <summary>
/// How the values of one type stand in a study file. Reading, writing and the schema are side by side, so that they
/// cannot drift apart.
/// </summary>
internal abstract class ValueFormat
{
    /// <summary>The format of a key's type, or of the items of its list or dictionary.</summary>
    public static ValueFormat Of(Type type, KeyAttribute rules, Catalog catalog)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        var collection = type.IsGenericType ? type.GetGenericTypeDefinition() : null;
        return type switch
        {
            _ when type == typeof(string) => new TextFormat(),
            _ when type == typeof(bool) => new FlagFormat(),
            _ when type == typeof(double) => new RealFormat(rules),
            _ when type == typeof(long) || type == typeof(int) => new WholeFormat(type, rules),
            _ when type.IsEnum => new EnumFormat(type),
            _ when type == typeof(Formula) => new FormulaFormat(),
            _ when type == typeof(Values) => rules.AlwaysList ? new ChoicesFormat() : new ValuesFormat(catalog),
            _ when type == typeof(ModelSpec) => ChoiceFormat.OfModels(catalog),
            _ when type == typeof(Design) => ChoiceFormat.OfDesigns(catalog),
            _ when type == typeof(Recording) => new RecordingFormat(rules, catalog),
            _ when type == typeof(StudyNode) => new CellFormat(),
            _ when type == typeof(TableSource) => new TableFormat(),
            _ when collection == typeof(IReadOnlyList<>) => new ListFormat(
                type.GenericTypeArguments[0],
                rules,
                catalog
            ),
            _ when collection == typeof(IDictionary<,>) => new MapFormat(type.GenericTypeArguments[1], rules, catalog),
            _ when Key.Of(type).Length > 0 => new ObjectFormat(type, catalog),
            _ => throw new NotSupportedException($"The key '{rules.Name}' has a type without a format: {type}."),
        };
    }

    /// <exception cref="InputException">The node is no such value.</exception>
    public abstract object Read(StudyNode node, StudySource source);

    /// <summary>
    /// The value as JSON. Data that belongs in a file of its own is added to <paramref name="files"/>.
    /// </summary>
    public abstract JsonNode Write(object value, Dictionary<string, byte[]> files);

    /// <summary>The JSON Schema of what <see cref="Read"/> takes.</summary>
    public abstract JsonObject Schema();

    public static JsonArray ArrayOf(params IEnumerable<string> texts) =>
        [.. texts.Select(text => JsonValue.Create(text))];
}
