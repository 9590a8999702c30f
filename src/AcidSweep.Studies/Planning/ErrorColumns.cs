namespace AcidSweep.Studies;

/// <summary>The columns NAME_error that a study's "errors" adds, one for each of some columns.</summary>
internal sealed class ErrorColumns(IEnumerable<NumberColumn> values, TableBuilder table)
{
    public const string Key = "errors";
    public const string Description = "Whether each output and derivative gets a column NAME_error.";

    private readonly NumberColumn[] columns = [.. values.Select(value => Declare(value, table))];

    public NumberColumn this[int position] => columns[position];

    /// <summary>Declares the column of another one's error.</summary>
    public static NumberColumn Declare(NumberColumn of, TableBuilder table)
    {
        var value = of.Column;
        return table.Number($"{value.Quantity}_error", ColumnRole.Error, value.Unit, value.Model ?? "", of);
    }

    public void Write(RowSlot row, ReadOnlySpan<double> errors)
    {
        for (int i = 0; i < columns.Length; i++)
        {
            columns[i].Write(row, errors[i]);
        }
    }
}
