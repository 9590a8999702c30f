using System.Text;
using System.Text.Unicode;

namespace AcidSweep.Formats;

/// <summary>A file that is written for each point. All but its placeholders stays as it is, to the byte.</summary>
internal sealed class Template
{
    private readonly Encoding encoding;

    /// <summary>Reads a template.</summary>
    /// <param name="target">The name of the file to write.</param>
    /// <param name="source">The path of its template.</param>
    /// <param name="folder">The study's folder.</param>
    /// <param name="place">Where the study names it.</param>
    public Template(string target, string source, string folder, Place place)
    {
        Target = FolderPath.RequireWithin(folder, target, place, "the point's");
        Source = Read(FolderPath.RequireWithin(folder, source, place, "the study's"), folder, place);
        encoding = EncodingOf(Source.Content);
        try
        {
            Text = new(encoding.GetString(Source.Content!), line => Invariant($"{source}, line {line}"));
        }
        catch (DecoderFallbackException)
        {
            throw place.Error($"the template {source} is not valid text");
        }
    }

    public string Target { get; }

    public ModelFile Source { get; }

    public FillableText Text { get; }

    /// <exception cref="PointFailedException">A value has a character that the template's encoding lacks.</exception>
    public byte[] Encode(string filled)
    {
        try
        {
            return encoding.GetBytes(filled);
        }
        catch (EncoderFallbackException)
        {
            throw new PointFailedException(
                $"a value cannot be written in the encoding of {Source.Name}; save that as UTF-8"
            );
        }
    }

    private static ModelFile Read(string name, string folder, Place place)
    {
        string path = Path.Combine(folder, name);
        if (!File.Exists(path))
        {
            throw place.Error($"there is no template {name} (paths start from the study file's folder)");
        }

        try
        {
            return FileOnDisk.Target(path).Length <= Limits.ModelBytes
                ? new FileOnDisk(folder, name, isListed: true, keepsContent: true).Described
                : throw place.Error($"the template {name} is larger than the limit of {Limits.ModelBytes >> 20} MB");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw place.Error($"the template {name} cannot be read: {error.Message}");
        }
    }

    /// <summary>Latin-1 gives every byte back, so it carries any other encoding that extends ASCII.</summary>
    private static Encoding EncodingOf(ReadOnlySpan<byte> content)
    {
        var guess = WideText.EncodingOf(content) ?? (Utf8.IsValid(content) ? Encoding.UTF8 : Encoding.Latin1);
        return Encoding.GetEncoding(
            guess.CodePage,
            EncoderFallback.ExceptionFallback,
            DecoderFallback.ExceptionFallback
        );
    }
}
