namespace AcidSweep.Core;

/// <summary>One column of a user's table.</summary>
/// <param name="Name">Its header.</param>
/// <param name="Numbers">Its cells as the nearest doubles, if they were read as numbers.</param>
/// <param name="Texts">Its cells as text, if they are no numbers or doubles would lose some of them.</param>
internal sealed record DataColumn(string Name, List<double>? Numbers, List<string?>? Texts)
{
    public ColumnType Type { get; init; } = Numbers is null ? ColumnType.Text : ColumnType.Number;

    /// <summary>Whether its type follows only from how the cells are written, as in CSV.</summary>
    public bool IsTypeInferred { get; init; }

    public int Length => Numbers?.Count ?? Texts!.Count;

    public static DataColumn OfIntegers(string name, IReadOnlyCollection<long> integers)
    {
        List<double> numbers = [.. integers.Select(integer => (double)integer)];
        List<string?>? digits = numbers.Exists(RowBuffer.IsLarge)
            ? [.. integers.Select(one => Invariant($"{one}"))]
            : null;
        return new(name, numbers, digits) { Type = ColumnType.Integer };
    }

    public static DataColumn OfFlags(string name, IEnumerable<bool> flags) =>
        new(name, [.. flags.Select(flag => flag ? 1.0 : 0.0)], Texts: null) { Type = ColumnType.Flag };

    public TypedValue ValueAt(int row) =>
        (Texts is null ? TypedValue.OfNumber(Numbers![row]) : TypedValue.OfText(Texts[row])).As(Type);
}

/// <summary>A user's table.</summary>
/// <param name="Columns">Its columns, less any row names.</param>
/// <param name="Rows">The number of rows.</param>
/// <param name="PlaceOf">Names the file and line of a row.</param>
internal sealed record DataTable(IReadOnlyList<DataColumn> Columns, int Rows, Func<int, string> PlaceOf);
