using System.Text;
using System.Text.Json;

namespace AcidSweep.Formats;

/// <summary>The JSON object with which a program answers one point. It reads the reply's bytes in place.</summary>
internal sealed class ProgramAnswer : IDisposable
{
    /// <summary>A program's own message says more than any other quotation, so it gets more room.</summary>
    private const int LongestReportedError = 300;

    private const string ErrorKey = "error";

    private readonly JsonDocument document;

    private ProgramAnswer(JsonDocument document) => this.document = document;

    public bool ReportsError => Root.TryGetProperty(ErrorKey, out _);

    private JsonElement Root => document.RootElement;

    /// <summary>The answer in a line, or null if that is not one JSON object.</summary>
    public static ProgramAnswer? Parse(ReadOnlyMemory<byte> line)
    {
        // Some runtimes start their output with a byte-order mark.
        var byteOrderMark = Encoding.UTF8.Preamble;
        var json = line.Span.StartsWith(byteOrderMark) ? line[byteOrderMark.Length..] : line;
        try
        {
            var document = JsonDocument.Parse(json);
            if (document.RootElement.ValueKind == JsonValueKind.Object)
            {
                return new ProgramAnswer(document);
            }

            document.Dispose();
            return null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>The finite number under a name, or null if there is none.</summary>
    public double? Number(string name)
    {
        if (!Root.TryGetProperty(name, out var value) || value.ValueKind != JsonValueKind.Number)
        {
            return null;
        }

        return value.TryGetDouble(out double number) && double.IsFinite(number) ? number : null;
    }

    /// <summary>The value under a name without any quotes, or null if there is none.</summary>
    public string? PlainText(string name)
    {
        if (!Root.TryGetProperty(name, out var value))
        {
            return null;
        }

        return value.ValueKind == JsonValueKind.String ? value.GetString() : value.GetRawText();
    }

    /// <summary>A <see cref="Number"/> as the program wrote it.</summary>
    public string RawText(string name) => Root.GetProperty(name).GetRawText();

    /// <summary>Says why an output has no <see cref="Number"/>.</summary>
    public string ExplainMissing(string output)
    {
        if (Root.TryGetProperty(ErrorKey, out var error))
        {
            return $"the program reports: {Spelling.Shorten(error.ToString(), LongestReportedError)}";
        }

        if (Root.TryGetProperty(output, out var value))
        {
            return $"the program's '{output}' is {Spelling.Shorten(value.GetRawText())}, not a finite number";
        }

        return $"the program's answer has no '{output}': {Spelling.Shorten(Root.GetRawText())}";
    }

    public void Dispose() => document.Dispose();
}
