using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace AcidSweep.Formats;

/// <summary>The items of a parameter's list, and the one type that they have together.</summary>
internal static class ListItems
{
    /// <summary>Reads a list.</summary>
    /// <param name="items">Its items.</param>
    /// <param name="parameter">The parameter that has it.</param>
    /// <param name="form">How it was given. Only a plain list has expressions.</param>
    public static ValueList Read(IReadOnlyList<StudyNode> items, StudyNode parameter, ListForm form)
    {
        if (items.Count == 0)
        {
            throw parameter.Error($"'{parameter.Key}' is an empty list");
        }

        if (items.All(item => item.Kind is JsonValueKind.True or JsonValueKind.False))
        {
            return new([.. items.Select(item => TypedValue.OfFlag(item.Kind == JsonValueKind.True))], form);
        }

        bool areQuoted = items.All(item => item.Kind == JsonValueKind.String);
        if (areQuoted && (form != ListForm.Plain || !items.All(IsConstantExpression)))
        {
            bool isMixed = form == ListForm.Plain && items.Any(IsConstantExpression);
            return new([.. items.Select(item => TypedValue.OfText(item.Text))], form)
            {
                FirstNonExpression = isMixed ? items.First(item => !IsConstantExpression(item)).Text : null,
            };
        }

        if (items.All(item => item.Digits is { } digits && digits >= long.MinValue && digits <= long.MaxValue))
        {
            return new([.. items.Select(item => TypedValue.OfInteger((long)item.Digits!))], form);
        }

        return new(Mistakes.Each(items, item => NumberIn(item, parameter.Key, form)), form) { WasQuoted = areQuoted };
    }

    /// <summary>A whole number gets a point, or it would be read back as an integer.</summary>
    public static JsonNode Write(TypedValue value) =>
        value.Type switch
        {
            ColumnType.Number when double.IsInteger(value.Number) && !$"{value}".Contains('e') => JsonNode.Parse(
                $"{value}.0"
            )!,
            ColumnType.Number => value.Number,
            ColumnType.Integer => value.Integer,
            ColumnType.Flag => value.Number != 0,
            ColumnType.Text => value.Text!,
            _ => throw new UnreachableException(),
        };

    public static JsonObject ItemSchema() => new() { ["type"] = ValueFormat.ArrayOf("number", "string", "boolean") };

    public static JsonObject Schema() =>
        new()
        {
            ["type"] = "array",
            ["items"] = ItemSchema(),
            ["minItems"] = 1,
        };

    private static bool IsConstantExpression(StudyNode item)
    {
        try
        {
            return ExpressionParser.Parse(item.Text, item.Error).Names.Count == 0;
        }
        catch (InputException)
        {
            return false;
        }
    }

    private static TypedValue NumberIn(StudyNode item, string name, ListForm form)
    {
        if (item.Digits is { } digits && !TypedValue.SurvivesAsDouble(digits))
        {
            throw item.Error(
                $"'{name}' cannot hold {Spelling.Shorten(item.Literal)} exactly: integers have 64 bits, and none may "
                    + "stand beside a real number. Write it with a point or an exponent to have it rounded"
            );
        }

        bool isText = item.Kind == JsonValueKind.String && (form != ListForm.Plain || !IsConstantExpression(item));
        if (isText)
        {
            throw item.Error(
                $"'{name}' must be a number, not \"{Spelling.Shorten(item.Text)}\", as its other values are no text"
            );
        }

        return TypedValue.OfNumber(item.Number);
    }
}
