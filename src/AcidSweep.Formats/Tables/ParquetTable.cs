using System.Numerics;
using Parquet;
using Parquet.Schema;

namespace AcidSweep.Formats;

/// <summary>Reads a user's table from Parquet: flat columns of numbers, flags or text.</summary>
internal sealed class ParquetTable
{
    /// <summary>A small file can state any number of rows, and this many already take 1.6 GB a column.</summary>
    private const long MaxRows = 200_000_000;

    private readonly string fileName;
    private readonly ParquetReader reader;
    private readonly int rowCount;

    private ParquetTable(string fileName, ParquetReader reader, int rowCount)
    {
        this.fileName = fileName;
        this.reader = reader;
        this.rowCount = rowCount;
    }

    public static DataTable Read(UserFile file, TableRules rules)
    {
        try
        {
            // The library only reads asynchronously. On the thread pool it cannot wait for the caller's own context.
            return Task.Run(() => ReadAsync(file, rules)).GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is not InputException)
        {
            // A damaged file can make the library throw anything.
            throw new InputException($"{file.Name}: not a readable Parquet file: {error.Message}");
        }
    }

    private static async Task<DataTable> ReadAsync(UserFile file, TableRules rules)
    {
        string fileName = file.Name;
        await using var reader = await ParquetReader.CreateAsync(new MemoryStream(file.Bytes, writable: false));
        long rowCount = reader.RowGroups.Sum(group => group.RowCount);
        if (rowCount > MaxRows || reader.Schema.Fields.Count > Limits.Columns)
        {
            throw new InputException($"{fileName}: more than the limit of {MaxRows} rows or {Limits.Columns} columns");
        }

        var columns = await new ParquetTable(fileName, reader, (int)rowCount).ReadColumnsAsync(rules);
        return new DataTable(columns, (int)rowCount, row => $"{fileName}, row {row + 1}");
    }

    private static bool HoldsText(DataField field) =>
        field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>);

    private static Task<IEnumerable<double>> ReadGroupAsync<T>(ParquetRowGroupReader group, DataField field)
        where T : struct, INumber<T> => ReadGroupAsync<T>(group, field, double.CreateSaturating);

    /// <summary>A row group's part of a column as doubles, with NaN for an empty cell.</summary>
    private static async Task<IEnumerable<double>> ReadGroupAsync<T>(
        ParquetRowGroupReader group,
        DataField field,
        Func<T, double> convert
    )
        where T : struct
    {
        if (field.IsNullable)
        {
            var cells = new T?[group.RowCount];
            await group.ReadAsync(field, cells.AsMemory());
            return cells.Select(cell => cell is { } value ? convert(value) : double.NaN);
        }

        var values = new T[group.RowCount];
        await group.ReadAsync(field, values.AsMemory());
        return values.Select(convert);
    }

    private async Task<List<DataColumn>> ReadColumnsAsync(TableRules rules)
    {
        List<DataColumn> columns = [];
        foreach (var field in reader.Schema.Fields.Where(field => !rules.IsRowName(field.Name)))
        {
            var column = await ReadColumnAsync(field, rules.NameOf(field.Name));
            bool mustBeNumbers = rules.Known.Contains(column.Name) || (rules.AllMatter && column.Numbers is not null);
            if (mustBeNumbers)
            {
                RequireFiniteNumbers(column);
            }

            columns.Add(column);
        }

        return columns;
    }

    private async Task<DataColumn> ReadColumnAsync(Field field, string name)
    {
        if (field is not DataField { IsArray: false } flat)
        {
            throw ColumnError(name, "a nested column cannot be read");
        }

        return HoldsText(flat)
            ? new DataColumn(name, Numbers: null, await ReadTextsAsync(flat))
            : new DataColumn(name, await ReadNumbersAsync(flat, name), Texts: null);
    }

    private async Task<List<string?>> ReadTextsAsync(DataField field)
    {
        var texts = new List<string?>(rowCount);
        foreach (var group in reader.RowGroups)
        {
            var cells = new string?[group.RowCount];
            await group.ReadAsync(field, cells.AsMemory());
            texts.AddRange(cells);
        }

        return texts;
    }

    private async Task<List<double>> ReadNumbersAsync(DataField field, string name)
    {
        var numbers = new List<double>(rowCount);
        foreach (var group in reader.RowGroups)
        {
            var reading = Type.GetTypeCode(field.ClrType) switch
            {
                TypeCode.Double => ReadGroupAsync<double>(group, field),
                TypeCode.Single => ReadGroupAsync<float>(group, field),
                TypeCode.Decimal => ReadGroupAsync<decimal>(group, field),
                TypeCode.Int64 => ReadGroupAsync<long>(group, field),
                TypeCode.Int32 => ReadGroupAsync<int>(group, field),
                TypeCode.Int16 => ReadGroupAsync<short>(group, field),
                TypeCode.SByte => ReadGroupAsync<sbyte>(group, field),
                TypeCode.UInt64 => ReadGroupAsync<ulong>(group, field),
                TypeCode.UInt32 => ReadGroupAsync<uint>(group, field),
                TypeCode.UInt16 => ReadGroupAsync<ushort>(group, field),
                TypeCode.Byte => ReadGroupAsync<byte>(group, field),
                TypeCode.Boolean => ReadGroupAsync<bool>(group, field, flag => flag ? 1 : 0),
                _ => throw ColumnError(name, $"holds {field.ClrType.Name} values; only numbers and text can be read"),
            };
            numbers.AddRange(await reading);
        }

        return numbers;
    }

    private void RequireFiniteNumbers(DataColumn column)
    {
        if (column.Numbers is null)
        {
            throw ColumnError(column.Name, "holds text, not numbers");
        }

        int gap = column.Numbers.FindIndex(value => !double.IsFinite(value));
        if (gap >= 0)
        {
            throw new InputException(
                $"{fileName}, row {gap + 1}, column '{column.Name}': the cell is empty or not a finite number"
            );
        }
    }

    private InputException ColumnError(string name, string cause) => new($"{fileName}, column '{name}': {cause}");
}
