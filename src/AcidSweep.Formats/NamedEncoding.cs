using System.Text;

namespace AcidSweep.Formats;

/// <summary>The encoding that a study states for a file.</summary>
internal static class NamedEncoding
{
    /// <exception cref="InputException">The name is unknown, or the file is not valid in it.</exception>
    public static Encoding Of(UserFile file, string name)
    {
        try
        {
            var encoding = Find(name);
            RefuseInvalidBytes(file.Bytes, encoding);
            return encoding;
        }
        catch (DecoderFallbackException)
        {
            throw new InputException($"{file.Name}: the file is not in the encoding '{name}'");
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"{file.Name}: unknown encoding '{Spelling.Shorten(name)}'; "
                    + "it takes names such as windows-1250, iso-8859-2, macintosh, cp850, shift_jis and gbk"
            );
        }
    }

    /// <summary>It takes the names of the web, and a code page's number as Python and Windows write it.</summary>
    private static Encoding Find(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        string number = name.Replace("cp", "", StringComparison.OrdinalIgnoreCase);
        string webName = name.Replace("latin-", "latin", StringComparison.OrdinalIgnoreCase);
        return int.TryParse(number, out int page) ? Encoding.GetEncoding(page) : Encoding.GetEncoding(webName);
    }

    private static void RefuseInvalidBytes(byte[] bytes, Encoding encoding)
    {
        var strict = (Encoding)encoding.Clone();
        strict.DecoderFallback = DecoderFallback.ExceptionFallback;
        strict.GetCharCount(bytes);
    }
}
