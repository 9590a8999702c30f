using System.Globalization;

namespace AcidSweep.Reports;

/// <summary>The wording that figures share.</summary>
internal static class Captions
{
    /// <summary>A legend has room for this many parameters' values.</summary>
    private const int MostValues = 4;
    private const int LongestName = 50;
    private const int LongestUnit = 20;
    private const int LongestCategory = 24;

    public static string Number(double value) =>
        value.ToString("G4", CultureInfo.InvariantCulture).Replace("E", "e", StringComparison.Ordinal);

    /// <summary>An integer has all of its digits, unless it is the mean of several.</summary>
    public static string Number(double value, ColumnType type) =>
        type == ColumnType.Integer && double.IsInteger(value) ? Invariant($"{value:f0}") : Number(value);

    public static string Category(string? text) =>
        string.IsNullOrEmpty(text) ? "(empty)" : Spelling.Shorten(text, LongestCategory);

    public static string Value(TypedValue value) =>
        value.Type == ColumnType.Number ? Number(value.Number) : Category($"{value}");

    /// <summary>An axis label, with the column's unit.</summary>
    public static string Label(Column column, string? shownAs = null)
    {
        string name = Spelling.Shorten(shownAs ?? column.Name, LongestName);
        bool needsUnit = column.Unit.Length > 0 && column.Unit != name;
        return needsUnit ? $"{name} ({Spelling.Shorten(column.Unit, LongestUnit)})" : name;
    }

    /// <summary>What a column shares with those of the other models.</summary>
    public static string SharedName(Column column) => column.Model is null ? column.Name : column.Quantity;

    public static string Values(IEnumerable<(string Name, string Value)> parameters) =>
        Join(parameters.Take(MostValues).Select(parameter => $"{parameter.Name} = {parameter.Value}"));

    /// <summary>The parts that say something, with commas between.</summary>
    public static string Join(params IEnumerable<string?> parts) =>
        string.Join(", ", parts.Where(part => !string.IsNullOrEmpty(part)));

    /// <summary>A sentence that says what is drawn and, if that needs saying, at which values.</summary>
    public static string Sentence(string what, string where) => where.Length == 0 ? $"{what}." : $"{what}, at {where}.";
}
