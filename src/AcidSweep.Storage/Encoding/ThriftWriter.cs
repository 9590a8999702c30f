namespace AcidSweep.Storage;

/// <summary>
/// Writes one structure in Thrift's compact protocol, the language of Parquet's headers and footers. Fields go by their
/// numbers in parquet.thrift, and must come in that order.
/// </summary>
internal sealed class ThriftWriter(ByteSink sink)
{
    /// <summary>
    /// The largest step between field numbers, and one more than the longest list, that fit half a byte.
    /// </summary>
    private const int HalfByte = 15;
    private const int HalfByteBits = 4;

    private int lastField;

    private enum WireType
    {
        Stop = 0,
        True = 1,
        Byte = 3,
        Int32 = 5,
        Int64 = 6,
        Binary = 8,
        List = 9,
        Struct = 12,
    }

    /// <summary>Writes a structure that is no field of another.</summary>
    public static void Write(ByteSink sink, Action<ThriftWriter> writeFields)
    {
        writeFields(new(sink));
        sink.Write((byte)WireType.Stop);
    }

    public void True(int field) => Begin(field, WireType.True);

    public void Byte(int field, byte value)
    {
        Begin(field, WireType.Byte);
        sink.Write(value);
    }

    public void Int32(int field, int value)
    {
        Begin(field, WireType.Int32);
        sink.WriteZigzag(value);
    }

    public void Int64(int field, long value)
    {
        Begin(field, WireType.Int64);
        sink.WriteZigzag(value);
    }

    public void Binary(int field, byte[] value)
    {
        Begin(field, WireType.Binary);
        WriteBinary(value);
    }

    public void Text(int field, string value) => Binary(field, RowBytes.Utf8.GetBytes(value));

    public void Struct(int field, Action<ThriftWriter> writeFields)
    {
        Begin(field, WireType.Struct);
        Write(sink, writeFields);
    }

    public void EmptyStruct(int field) => Struct(field, _ => { });

    public void Int32List(int field, int[] values)
    {
        BeginList(field, WireType.Int32, values.Length);
        Array.ForEach(values, value => sink.WriteZigzag(value));
    }

    public void TextList(int field, string[] values)
    {
        BeginList(field, WireType.Binary, values.Length);
        Array.ForEach(values, value => WriteBinary(RowBytes.Utf8.GetBytes(value)));
    }

    /// <summary>A list of structures, each of which is written by its position.</summary>
    public void StructList(int field, int count, Action<ThriftWriter, int> writeFields)
    {
        BeginList(field, WireType.Struct, count);
        for (int position = 0; position < count; position++)
        {
            Write(sink, item => writeFields(item, position));
        }
    }

    private void Begin(int field, WireType type)
    {
        int step = field - lastField;
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(step);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(step, HalfByte);
        WriteHalves(step, type);
        lastField = field;
    }

    private void BeginList(int field, WireType itemType, int count)
    {
        Begin(field, WireType.List);
        WriteHalves(Math.Min(count, HalfByte), itemType);
        if (count >= HalfByte)
        {
            sink.WriteVarint(count);
        }
    }

    private void WriteHalves(int number, WireType type) => sink.Write((byte)((number << HalfByteBits) | (int)type));

    private void WriteBinary(byte[] value)
    {
        sink.WriteVarint(value.Length);
        sink.WriteAll<byte>(value);
    }
}
