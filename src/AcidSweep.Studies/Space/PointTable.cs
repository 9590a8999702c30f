namespace AcidSweep.Studies;

/// <summary>A column of a table of points.</summary>
/// <param name="Slot">Its parameter.</param>
/// <param name="Values">That slot's value in each row.</param>
/// <param name="ComesLast">Whether it was read as text. Stored results have such columns after all others.</param>
internal sealed record PointTableColumn(SlotDescription Slot, List<double> Values, bool ComesLast);

/// <summary>A user's table of points, checked against the names that its study uses.</summary>
/// <param name="Rows">The number of points.</param>
/// <param name="Columns">Its columns.</param>
internal sealed record PointTable(int Rows, IReadOnlyList<PointTableColumn> Columns)
{
    /// <summary>Shorter names are too alike to tell a slip from another name.</summary>
    private const int ShortestCheckedName = 3;

    /// <summary>A header passes for a misspelling with one edit, or with one for this many letters.</summary>
    private const int LettersPerEdit = 4;
    private const int MostNamesListed = 10;

    /// <summary>A table that was exported from a run has columns whose names are taken.</summary>
    private static readonly string[] TakenNames =
    [
        TableSchema.Index,
        .. TableSchema.OutcomeColumns.Select(column => column.Name),
        "e",
        "pi",
    ];

    /// <summary>Reads the table.</summary>
    /// <param name="design">Where it is.</param>
    /// <param name="uses">The names that the study uses.</param>
    /// <param name="given">Those that the study gives values itself.</param>
    /// <param name="place">Where the study has the design.</param>
    /// <param name="note">Is told of each column that nothing uses, and of what the reader took for granted.</param>
    public static PointTable Read(
        TableDesign design,
        ParameterUses uses,
        IEnumerable<string> given,
        Place place,
        Action<string> note
    )
    {
        var source = design.Source;
        var declared = design.Types.ToLookup(column => column.Value, column => column.Key);
        var rules = new TableRules(uses.AsNumbers.Union(declared[CellType.Number]).ToHashSet(), uses.IncludeAll)
        {
            Textual = declared[CellType.Text].ToHashSet(),
            IsRead = uses.IsReadByModel,
            Hints = new(design.Sheet, design.Encoding),
            Note = note,
        };
        var table = source.Read(rules);
        Mistakes.Each(design.Types, column => Declared(table, column.Key, column.Value, place["types"][column.Key]));
        place = place["file"];
        uses.RefuseClash([.. table.Columns.Select(column => column.Name)], $"a column of {source.Name}", place);
        string[] unset = [.. rules.Known.Except(given).Except(table.Columns.Select(column => column.Name))];
        foreach (var column in table.Columns.Where(column => !IsUsed(column)))
        {
            if (column.Numbers is not null && Array.Find(unset, name => Resembles(column.Name, name)) is { } meant)
            {
                throw place.Error($"{source.Name}: {Spelling.Unknown("column", column.Name, [meant])}");
            }

            note($"{source.Name}: nothing uses the column '{column.Name}'; it is copied into the results");
        }

        if (!table.Columns.Any(IsUsed))
        {
            string names = string.Join(", ", table.Columns.Take(MostNamesListed).Select(column => column.Name));
            throw place.Error($"{source.Name}: none of its columns ({names}) is a parameter");
        }

        return new(table.Rows, [.. table.Columns.Select(column => Encode(column, IsUsed(column), uses))]);

        bool IsUsed(DataColumn column) => rules.AllMatter || rules.Known.Contains(column.Name);
    }

    private static DataColumn Declared(DataTable table, string name, CellType type, Place place)
    {
        var column = place.Choose("column", name, table.Columns, column => column.Name);
        return (column.Type == ColumnType.Text) == (type == CellType.Text)
            ? column
            : throw place.Error($"the column '{name}' is stored with another type, or the study computes with it");
    }

    private static PointTableColumn Encode(DataColumn column, bool isUsed, ParameterUses uses)
    {
        bool isKnown = uses.AsNumbers.Contains(column.Name);
        string name = FreeName(column.Name, isKnown);
        var cells = Enumerable.Range(0, column.Length).Select(column.ValueAt);
        bool isInferred = column is { Type: ColumnType.Integer, IsTypeInferred: true };
        bool areIntegersReal =
            column.Type == ColumnType.Integer
            && (isInferred || column.Texts is not null)
            && uses.TakeAsReal(name, cells);
        if (column.Type == ColumnType.Number || areIntegersReal)
        {
            return new(new(name, SlotCoding.OfNumbers), column.Numbers!, ComesLast: false);
        }

        // A large table of plain numbers is not gone through cell by cell.
        var (coding, values) = column.Texts is null
            ? (column.Type == ColumnType.Flag ? SlotCoding.OfFlags : SlotCoding.OfIntegers, column.Numbers!)
            : SlotCoding.Of(column.Type, [.. cells]);
        bool wasText = column.Numbers is null;
        var slot = new SlotDescription(name, coding, isInferred && coding.IsNumeric, IsLabel: wasText && !isUsed);
        return new(slot, values, ComesLast: wasText && !isKnown);
    }

    private static bool Resembles(string header, string name) =>
        name.Length >= ShortestCheckedName
        && Spelling.Distance(name, header) <= Math.Max(1, name.Length / LettersPerEdit);

    /// <summary>A column E that an expression uses is not the constant e, and keeps its name.</summary>
    private static string FreeName(string name, bool isKnown)
    {
        bool taken = TakenNames.Contains(name, isKnown ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase);
        return taken ? "table_" + name : name;
    }
}
