using System.Buffers;
using System.Text.Json;

namespace AcidSweep.Formats;

/// <summary>
/// The line that asks a program for a point: a JSON object with every parameter, each of its own type.
/// </summary>
internal static class Request
{
    public static void Write(IReadOnlyList<Parameter> parameters, TypedValue[] values, IBufferWriter<byte> line)
    {
        using (var writer = new Utf8JsonWriter(line))
        {
            writer.WriteStartObject();
            for (int i = 0; i < values.Length; i++)
            {
                writer.WritePropertyName(parameters[i].Name);
                WriteValue(writer, values[i]);
            }

            writer.WriteEndObject();
        }

        line.Write("\n"u8);
    }

    private static void WriteValue(Utf8JsonWriter writer, TypedValue value)
    {
        switch (value)
        {
            case { IsMissing: true }:
                writer.WriteNullValue();
                break;
            case { Type: ColumnType.Number }:
                writer.WriteNumberValue(value.Number);
                break;
            case { Type: ColumnType.Integer }:
                writer.WriteNumberValue(value.Integer);
                break;
            case { Type: ColumnType.Flag }:
                writer.WriteBooleanValue(value.Number != 0);
                break;
            case { Type: ColumnType.Text }:
                writer.WriteStringValue(value.Text);
                break;
        }
    }
}
