namespace AcidSweep.Formats;

/// <summary>Decides a file's decimal mark. Nothing doubtful is guessed.</summary>
internal static class DecimalMark
{
    /// <summary>The mark that some columns show. They may not show both, nor leave a number's value open.</summary>
    /// <param name="table">The table.</param>
    /// <param name="columns">Those that must be read.</param>
    /// <param name="others">Further ones, which settle it if those do not and they agree.</param>
    public static char Decide(ICellTable table, NumberCells[] columns, params NumberCells[] others)
    {
        var point = Earliest(columns, column => column.FirstPoint);
        var comma = Earliest(columns, column => column.FirstComma);
        if (point is not null && comma is not null)
        {
            var (first, second) = point.Row <= comma.Row ? (point, comma) : (comma, point);
            throw second.Error(
                table,
                $"'{second.Text}' has another decimal mark than '{first.Text}' above or beside it"
            );
        }

        if (point is null && comma is null)
        {
            point = Earliest(others, column => column.FirstPoint);
            comma = Earliest(others, column => column.FirstComma);
        }

        if ((point is null) != (comma is null))
        {
            return point is null ? ',' : '.';
        }

        RefuseDoubtfulNumbers(table, columns);
        return '.';
    }

    /// <summary>A sheet's true numbers all have points, so it cannot show what a comma in its text means.</summary>
    public static void RefuseCommasInSheet(ICellTable sheet, params NumberCells[] columns)
    {
        if (Earliest(columns, column => column.FirstComma ?? column.FirstDoubtfulComma) is { } cell)
        {
            throw cell.Error(sheet, $"'{cell.Text}' is stored as text; convert it to a number");
        }
    }

    private static void RefuseDoubtfulNumbers(ICellTable table, NumberCells[] columns)
    {
        var doubtful = Earliest(columns, column => column.FirstDoubtfulComma);
        if (table.SuggestsDecimalComma)
        {
            doubtful ??= Earliest(columns, column => column.FirstDoubtfulPoint);
        }

        if (doubtful is not null)
        {
            string digits = string.Concat(doubtful.Text.Where(c => c is not ('.' or ',')));
            throw doubtful.Error(
                table,
                $"'{doubtful.Text}' is ambiguous, and no other number shows the decimal mark; "
                    + $"write {digits}, or {doubtful.Text}0 if it is a fraction"
            );
        }
    }

    private static QuotedCell? Earliest(NumberCells[] columns, Func<NumberCells, QuotedCell?> firstOfKind) =>
        columns.Select(firstOfKind).OfType<QuotedCell>().MinBy(cell => cell.Row);
}
