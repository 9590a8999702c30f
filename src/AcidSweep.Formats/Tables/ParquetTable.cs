using System.Numerics;
using Parquet;
using Parquet.Schema;

namespace AcidSweep.Formats;

/// <summary>Reads a user's table from Parquet: flat columns of numbers, flags or text.</summary>
internal static class ParquetTable
{
    private const long MaxRows = 200_000_000;

    public static DataTable Read(UserFile file, TableRules rules)
    {
        try
        {
            return Task.Run(() => ReadAsync(file, rules)).GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is not InputException)
        {
            throw new InputException($"{file.Name}: not a readable Parquet file: {error.Message}");
        }
    }

    private static async Task<DataTable> ReadAsync(UserFile file, TableRules rules)
    {
        await using var reader = await ParquetReader.CreateAsync(new MemoryStream(file.Bytes, writable: false));
        long rows = reader.RowGroups.Sum(group => group.RowCount);
        if (rows > MaxRows || reader.Schema.Fields.Count > Limits.Columns)
        {
            throw new InputException($"{file.Name}: more than the limit of {MaxRows} rows or {Limits.Columns} columns");
        }

        List<DataColumn> columns = [];
        foreach (var any in reader.Schema.Fields.Where(field => !rules.IsRowName(field.Name)))
        {
            string name = rules.NameOf(any.Name);
            var field = any is DataField { IsArray: false } flat
                ? flat
                : throw new InputException($"{file.Name}, column '{name}': a nested column cannot be read");
            bool text = field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>);
            var column = new DataColumn(name, text ? null : new((int)rows), text ? new((int)rows) : null);
            foreach (var group in reader.RowGroups)
            {
                await (
                    text
                        ? AppendText(group, field, column.Texts!)
                        : AppendNumbers(group, field, column.Numbers!)
                            ?? throw new InputException(
                                $"{file.Name}, column '{name}': holds {field.ClrType.Name} values; only numbers and text can be read"
                            )
                );
            }

            if (rules.Known.Contains(name) || (rules.AllMatter && !text))
            {
                int gap = column.Numbers?.FindIndex(value => !double.IsFinite(value))
                    ?? throw new InputException($"{file.Name}, column '{name}': holds text, not numbers");
                if (gap >= 0)
                {
                    throw new InputException(
                        $"{file.Name}, row {gap + 1}, column '{name}': the cell is empty or not a finite number"
                    );
                }
            }

            columns.Add(column);
        }

        return new(columns, (int)rows, row => $"{file.Name}, row {row + 1}");
    }

    private static async Task AppendText(ParquetRowGroupReader group, DataField field, List<string?> column)
    {
        var values = new string?[group.RowCount];
        await group.ReadAsync(field, values.AsMemory());
        column.AddRange(values);
    }

    private static Task? AppendNumbers(ParquetRowGroupReader group, DataField field, List<double> column)
    {
        return Type.GetTypeCode(field.ClrType) switch
        {
            TypeCode.Double => Number<double>(),
            TypeCode.Single => Number<float>(),
            TypeCode.Decimal => Number<decimal>(),
            TypeCode.Int64 => Number<long>(),
            TypeCode.Int32 => Number<int>(),
            TypeCode.Int16 => Number<short>(),
            TypeCode.SByte => Number<sbyte>(),
            TypeCode.UInt64 => Number<ulong>(),
            TypeCode.UInt32 => Number<uint>(),
            TypeCode.UInt16 => Number<ushort>(),
            TypeCode.Byte => Number<byte>(),
            TypeCode.Boolean => Append<bool>(flag => flag ? 1 : 0),
            _ => null,
        };

        Task Number<T>()
            where T : struct, INumber<T> => Append<T>(double.CreateSaturating);

        async Task Append<T>(Func<T, double> convert)
            where T : struct
        {
            var (values, optional) = (
                new T[field.IsNullable ? 0 : group.RowCount],
                new T?[field.IsNullable ? group.RowCount : 0]
            );
            await (
                field.IsNullable
                    ? group.ReadAsync(field, optional.AsMemory())
                    : group.ReadAsync(field, values.AsMemory())
            );
            column.AddRange(
                values
                    .Select(convert)
                    .Concat(optional.Select(value => value is { } present ? convert(present) : double.NaN))
            );
        }
    }
}
