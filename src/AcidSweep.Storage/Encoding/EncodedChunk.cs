namespace AcidSweep.Storage;

/// <summary>The encodings that parts use, with their numbers in parquet.thrift.</summary>
internal enum PageEncoding : byte
{
    Plain = 0,
    RunLength = 3,
    Delta = 5,
    Dictionary = 8,
}

/// <summary>
/// The least and the greatest value of a chunk, as Parquet stores them. Readers skip row groups by these.
/// </summary>
internal sealed record Bounds(byte[] Least, byte[] Greatest)
{
    public static Bounds OfIntegers(long least, long greatest) =>
        new(BitConverter.GetBytes(least), BitConverter.GetBytes(greatest));

    /// <summary>The format wants a least value of zero written as −0, and a greatest as +0.</summary>
    public static Bounds OfNumbers(double least, double greatest) =>
        new(
            BitConverter.GetBytes(least == 0 ? double.NegativeZero : least),
            BitConverter.GetBytes(greatest == 0 ? 0 : greatest)
        );

    /// <summary>Text is ordered by its bytes in UTF-8, and not as .NET orders it.</summary>
    public static Bounds OfTexts(IReadOnlyList<byte[]> texts)
    {
        var byteOrder = Comparer<byte[]>.Create((one, other) => one.AsSpan().SequenceCompareTo(other));
        return new(texts.Min(byteOrder)!, texts.Max(byteOrder)!);
    }
}

/// <summary>
/// What a footer says of one column of a row group: a page of data, after any page of its dictionary.
/// </summary>
/// <param name="Encoding">That of the values in the page of data.</param>
/// <param name="DictionaryBytes">The size of the dictionary's page, or 0.</param>
/// <param name="Bytes">The size of both pages.</param>
/// <param name="UncompressedBytes">What that would be without compression.</param>
/// <param name="Nulls">The rows without a value.</param>
/// <param name="Bounds">It is null if all are.</param>
internal sealed record EncodedChunk(
    PageEncoding Encoding,
    int DictionaryBytes,
    int Bytes,
    int UncompressedBytes,
    int Nulls,
    Bounds? Bounds
);
