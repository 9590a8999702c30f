namespace AcidSweep;

/// <summary>One point for each row of a table. It varies more slowly than the study's lists and ranges.</summary>
public sealed class TableDesign : Design
{
    /// <summary>Columns of parameters, all of one length.</summary>
    public IDictionary<string, IReadOnlyList<double>> Numbers { get; } =
        new OrderedDictionary<string, IReadOnlyList<double>>();

    /// <summary>Columns of integers of that length.</summary>
    public IDictionary<string, IReadOnlyList<long>> Integers { get; } =
        new OrderedDictionary<string, IReadOnlyList<long>>();

    /// <summary>Columns of flags of that length.</summary>
    public IDictionary<string, IReadOnlyList<bool>> Flags { get; } =
        new OrderedDictionary<string, IReadOnlyList<bool>>();

    /// <summary>Columns of text of that length. They are copied into the results, and a program gets them.</summary>
    public IDictionary<string, IReadOnlyList<string?>> Labels { get; } =
        new OrderedDictionary<string, IReadOnlyList<string?>>();

    /// <summary>The file that a study file names, or else the columns above.</summary>
    [Key("file", "A CSV file, Parquet file or workbook with one point a row.", Required = true)]
    internal TableSource Source
    {
        get => field ?? CopyColumns();
        init;
    }

    [Key("types", "What a column holds, where its cells do not show that.")]
    internal IDictionary<string, CellType> Types { get; } = new OrderedDictionary<string, CellType>();

    [Key(FileHints.SheetKey, FileHints.SheetDescription)]
    internal string? Sheet { get; init; }

    [Key(FileHints.EncodingKey, FileHints.EncodingDescription)]
    internal string? Encoding { get; init; }

    internal override string Name => "table";

    private MemoryTable CopyColumns()
    {
        var numbers = Numbers.Select(column => new DataColumn(column.Key, [.. column.Value], null));
        var labels = Labels.Select(column => new DataColumn(column.Key, null, [.. column.Value]));
        var integers = Integers.Select(column => DataColumn.OfIntegers(column.Key, column.Value));
        var flags = Flags.Select(column => DataColumn.OfFlags(column.Key, column.Value));
        return new([.. numbers, .. integers, .. flags, .. labels]);
    }
}

internal enum CellType
{
    Number,
    Text,
}
