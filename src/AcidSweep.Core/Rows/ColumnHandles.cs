namespace AcidSweep.Core;

/// <summary>One row of a buffer, for handles to write to. Cells that are never written are null.</summary>
internal readonly record struct RowSlot(RowBuffer Buffer, int Position);

/// <summary>
/// Some rows that follow each other. A handle fills them from the start of a span, which may be longer.
/// </summary>
internal readonly record struct RowRun(RowBuffer Buffer, int Start, int Count)
{
    public RowSlot this[int position] => new(Buffer, Start + position);
}

/// <summary>A declared column. Only its <see cref="TableBuilder"/> knows where in the table it is.</summary>
internal abstract class ColumnHandle(int position, Column column)
{
    /// <summary>The column. Its name is final once the table is built.</summary>
    public Column Column { get; set; } = column;

    protected int Position => position;
}

internal static class OptionalColumns
{
    /// <summary>Marks a column as one that the folders of earlier releases lack.</summary>
    public static T AsOptional<T>(this T handle)
        where T : ColumnHandle
    {
        handle.Column = handle.Column with { Optional = true };
        return handle;
    }
}

internal sealed class NumberColumn(int position, Column column) : ColumnHandle(position, column)
{
    /// <summary>Stores a number; one that is not finite becomes null.</summary>
    public void Write(RowSlot row, double value) => row.Buffer.Set(row.Position, Position, value);

    public void Write(RowRun rows, ReadOnlySpan<double> values) =>
        rows.Buffer.Set(rows.Start, Position, values[..rows.Count]);

    public double Read(RowSlot row) => row.Buffer.Numbers(Position)[row.Position];
}

/// <summary>A parameter's column, of any type.</summary>
internal sealed class ValueColumn(int position, Column column) : ColumnHandle(position, column)
{
    /// <summary>Stores a value that a double holds as it is, which is much faster.</summary>
    public void WriteNumeric(RowSlot row, double value) => row.Buffer.Set(row.Position, Position, value);

    public void WriteNumeric(RowRun rows, ReadOnlySpan<double> values) =>
        rows.Buffer.Set(rows.Start, Position, values[..rows.Count]);

    public void Write(RowSlot row, TypedValue value) => row.Buffer.Set(row.Position, Position, value);

    public TypedValue Read(RowSlot row) => row.Buffer.ValueAt(row.Position, Position);
}

internal sealed class IntegerColumn(int position, Column column) : ColumnHandle(position, column)
{
    public void Write(RowSlot row, int value) => row.Buffer.Set(row.Position, Position, value);

    public int Read(RowSlot row) => (int)row.Buffer.IntegerAt(row.Position, Position);
}

internal sealed class FlagColumn(int position, Column column) : ColumnHandle(position, column)
{
    public void Write(RowSlot row, bool value) => row.Buffer.Set(row.Position, Position, value ? 1 : 0);

    public bool Read(RowSlot row) => row.Buffer.Numbers(Position)[row.Position] == 1;
}

internal sealed class TextColumn(int position, Column column) : ColumnHandle(position, column)
{
    public void Write(RowSlot row, string? text) => row.Buffer.Set(row.Position, Position, text);

    public Span<string?> CellsOf(RowRun rows) => rows.Buffer.Texts(Position).Slice(rows.Start, rows.Count);

    public string? Read(RowSlot row) => row.Buffer.Texts(Position)[row.Position];
}

/// <summary>The columns of an outcome. That of one model among several has no message of its own.</summary>
internal sealed class OutcomeColumns(NumberColumn error, TextColumn method, TextColumn status, TextColumn? message)
{
    public bool IsOk(RowSlot row) => status.Read(row) == Outcome.OkName;

    public Outcome Read(RowSlot row) =>
        new(Outcome.StatusNamed(status.Read(row)), method.Read(row), error.Read(row), message?.Read(row));

    public void Write(RowSlot row, in Outcome outcome)
    {
        error.Write(row, outcome.Error);
        method.Write(row, outcome.Method);
        status.Write(row, outcome.StatusName);
        if (outcome.Message is not null)
        {
            message?.Write(row, outcome.Message);
        }
    }

    public void WriteOk(RowRun rows, ReadOnlySpan<string?> methods, ReadOnlySpan<double> errors)
    {
        error.Write(rows, errors);
        methods[..rows.Count].CopyTo(method.CellsOf(rows));
        status.CellsOf(rows).Fill(Outcome.OkName);
    }
}
