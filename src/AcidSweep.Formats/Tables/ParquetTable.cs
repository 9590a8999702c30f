using System.Globalization;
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

    /// <summary>A table of points.</summary>
    public static DataTable Read(UserFile file, TableRules rules) =>
        With(file, async table => new DataTable(await table.ReadColumnsAsync(rules), table.rowCount, row =>
            $"{file.Name}, row {row + 1}"
        ));

    /// <summary>Any table, with its timestamps too. A column that holds something else counts as empty.</summary>
    public static ICellTable ReadCells(UserFile file) => With(file, table => table.ReadCellTableAsync());

    private static T With<T>(UserFile file, Func<ParquetTable, Task<T>> read)
    {
        try
        {
            // The library only reads asynchronously. On the thread pool it cannot wait for the caller's own context.
            return Task.Run(() => WithAsync(file, read)).GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is not InputException)
        {
            // A damaged file can make the library throw anything.
            throw new InputException($"{file.Name}: not a readable Parquet file: {error.Message}");
        }
    }

    private static async Task<T> WithAsync<T>(UserFile file, Func<ParquetTable, Task<T>> read)
    {
        await using var reader = await ParquetReader.CreateAsync(new MemoryStream(file.Bytes, writable: false));
        long rowCount = reader.RowGroups.Sum(group => group.RowCount);
        if (rowCount > MaxRows || reader.Schema.Fields.Count > Limits.Columns)
        {
            throw new InputException($"{file.Name}: more than the limit of {MaxRows} rows or {Limits.Columns} columns");
        }

        return await read(new(file.Name, reader, (int)rowCount));
    }

    private static bool HoldsText(DataField field) =>
        field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>);

    private async Task<List<DataColumn>> ReadColumnsAsync(TableRules rules)
    {
        List<DataColumn> columns = [];
        Field[] fields = [.. reader.Schema.Fields.Where(field => !rules.IsRowName(field.Name))];
        foreach (var (field, name) in fields.Zip(rules.NamesOf(Array.ConvertAll(fields, field => field.Name))))
        {
            var column = await ReadColumnAsync(field, name);
            bool mustBeNumbers = rules.Known.Contains(column.Name) || (rules.AllMatter && column.Numbers is not null);
            if (mustBeNumbers)
            {
                RequireFiniteNumbers(column);
            }

            columns.Add(column);
        }

        return columns;
    }

    private async Task<ICellTable> ReadCellTableAsync()
    {
        List<Func<int, string?>> columns = [];
        foreach (var field in reader.Schema.Fields)
        {
            columns.Add(await ReadAsTextAsync(field));
        }

        return new Cells(fileName, [.. reader.Schema.Fields.Select(field => field.Name)], columns, rowCount);
    }

    /// <summary>A cell becomes text only when it is asked for, so that a large column takes little memory.</summary>
    private async Task<Func<int, string?>> ReadAsTextAsync(Field field)
    {
        if (field is DataField { IsArray: false } flat && flat.ClrType == typeof(DateTime))
        {
            var moments = await ReadCellsAsync<DateTime, DateTime?>(flat, moment => moment, empty: null);
            return row => moments[row] is { } moment ? Moment.Write(moment) : null;
        }

        try
        {
            var column = await ReadColumnAsync(field, field.Name);
            return row => column.ValueAt(row) is { IsMissing: false } value ? value.ToString() : null;
        }
        catch (InputException)
        {
            return _ => null;
        }
    }

    private async Task<DataColumn> ReadColumnAsync(Field field, string name)
    {
        if (field is not DataField { IsArray: false } flat)
        {
            throw ColumnError(name, "a nested column cannot be read");
        }

        if (HoldsText(flat))
        {
            return new(name, Numbers: null, await ReadTextsAsync(flat));
        }

        return Type.GetTypeCode(flat.ClrType) switch
        {
            TypeCode.Double => await ReadNumbersAsync<double>(flat, name),
            TypeCode.Single => await ReadNumbersAsync<float>(flat, name),
            TypeCode.Decimal => await ReadNumbersAsync<decimal>(flat, name),
            TypeCode.Int64 => await ReadIntegersAsync<long>(flat, name),
            TypeCode.Int32 => await ReadIntegersAsync<int>(flat, name),
            TypeCode.Int16 => await ReadIntegersAsync<short>(flat, name),
            TypeCode.SByte => await ReadIntegersAsync<sbyte>(flat, name),
            TypeCode.UInt64 => await ReadIntegersAsync<ulong>(flat, name),
            TypeCode.UInt32 => await ReadIntegersAsync<uint>(flat, name),
            TypeCode.UInt16 => await ReadIntegersAsync<ushort>(flat, name),
            TypeCode.Byte => await ReadIntegersAsync<byte>(flat, name),
            TypeCode.Boolean => await ReadFlagsAsync(flat, name),
            _ => throw ColumnError(name, $"holds {flat.ClrType.Name} values; only numbers and text can be read"),
        };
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

    private async Task<DataColumn> ReadNumbersAsync<T>(DataField field, string name)
        where T : struct, INumber<T> =>
        new(name, await ReadCellsAsync<T, double>(field, double.CreateSaturating, empty: double.NaN), Texts: null);

    private async Task<DataColumn> ReadFlagsAsync(DataField field, string name)
    {
        var flags = await ReadCellsAsync<bool, double>(field, flag => flag ? 1 : 0, empty: double.NaN);
        return new(name, flags, Texts: null) { Type = ColumnType.Flag };
    }

    /// <summary>Unsigned integers that are too large for the results' 64 bits are kept as text.</summary>
    private async Task<DataColumn> ReadIntegersAsync<T>(DataField field, string name)
        where T : struct, INumber<T>
    {
        var column = await ReadNumbersAsync<T>(field, name) with { Type = ColumnType.Integer };
        if (!column.Numbers!.Exists(RowBuffer.IsLarge))
        {
            return column;
        }

        var digits = await ReadCellsAsync<T, string?>(field, integer => Invariant($"{integer}"), empty: null);
        bool fit = digits.All(text => text is null || long.TryParse(text, CultureInfo.InvariantCulture, out _));
        return column with { Texts = digits, Type = fit ? ColumnType.Integer : ColumnType.Text };
    }

    private async Task<List<TCell>> ReadCellsAsync<T, TCell>(DataField field, Func<T, TCell> convert, TCell empty)
        where T : struct
    {
        var all = new List<TCell>(rowCount);
        foreach (var group in reader.RowGroups)
        {
            if (field.IsNullable)
            {
                var cells = new T?[group.RowCount];
                await group.ReadAsync(field, cells.AsMemory());
                all.AddRange(cells.Select(cell => cell is { } value ? convert(value) : empty));
            }
            else
            {
                var values = new T[group.RowCount];
                await group.ReadAsync(field, values.AsMemory());
                all.AddRange(values.Select(convert));
            }
        }

        return all;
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

    private sealed class Cells(string fileName, string[] names, List<Func<int, string?>> columns, int rows) : ICellTable
    {
        public string[] Names => names;

        public bool SuggestsDecimalComma => false;

        public void Scan(CellReader read, int mostRows = int.MaxValue)
        {
            for (int row = 0; row < Math.Min(rows, mostRows); row++)
            {
                for (int column = 0; column < columns.Count; column++)
                {
                    read(row, column, columns[column](row).AsSpan().Trim());
                }
            }
        }

        public string PlaceOf(int row, int column) => $"{fileName}, row {row + 1}, column '{names[column]}'";
    }
}
