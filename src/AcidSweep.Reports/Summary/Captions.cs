using System.Globalization;

namespace AcidSweep.Reports;

/// <summary>The wording that figures share.</summary>
internal static class Captions
{
    /// <summary>A legend has room for this many parameters' values.</summary>
    private const int MostValues = 4;
    private const int LongestName = 50;
    private const int LongestUnit = 20;

    public static string Number(double value) =>
        value.ToString("G4", CultureInfo.InvariantCulture).Replace("E", "e", StringComparison.Ordinal);

    /// <summary>An axis label, with the column's unit.</summary>
    public static string Label(Column column, string? shownAs = null)
    {
        string name = Spelling.Shorten(shownAs ?? column.Name, LongestName);
        bool needsUnit = column.Unit.Length > 0 && column.Unit != name;
        return needsUnit ? $"{name} ({Spelling.Shorten(column.Unit, LongestUnit)})" : name;
    }

    /// <summary>What a column shares with those of the other models.</summary>
    public static string SharedName(Column column) => column.Model is null ? column.Name : column.Quantity;

    public static string Values(IEnumerable<(string Name, double Value)> parameters) =>
        Join(parameters.Take(MostValues).Select(parameter => $"{parameter.Name} = {Number(parameter.Value)}"));

    /// <summary>The parts that say something, with commas between.</summary>
    public static string Join(params IEnumerable<string?> parts) =>
        string.Join(", ", parts.Where(part => !string.IsNullOrEmpty(part)));

    /// <summary>A sentence that says what is drawn and, if that needs saying, at which values.</summary>
    public static string Sentence(string what, string where) => where.Length == 0 ? $"{what}." : $"{what}, at {where}.";
}
