namespace AcidSweep;

/// <summary>One point for each row of a table. It varies more slowly than the study's lists and ranges.</summary>
public sealed class TableDesign : Design
{
    /// <summary>Columns of parameters, all of one length.</summary>
    public IDictionary<string, IReadOnlyList<double>> Numbers { get; } =
        new OrderedDictionary<string, IReadOnlyList<double>>();

    /// <summary>Columns of text of that length, which are copied into the results.</summary>
    public IDictionary<string, IReadOnlyList<string?>> Labels { get; } =
        new OrderedDictionary<string, IReadOnlyList<string?>>();

    /// <summary>The file that a study file names, or else the columns above.</summary>
    [Key("file", "A CSV or Parquet file with one point a row.", Required = true)]
    internal TableSource Source
    {
        get => field ?? CopyColumns();
        init;
    }

    internal override string Name => "table";

    private MemoryTable CopyColumns()
    {
        var numbers = Numbers.Select(column => new DataColumn(column.Key, [.. column.Value], null));
        var labels = Labels.Select(column => new DataColumn(column.Key, null, [.. column.Value]));
        return new([.. numbers, .. labels]);
    }
}
