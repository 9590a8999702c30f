using System.Buffers.Binary;
using Snappier;

namespace AcidSweep.Storage;

/// <summary>Puts the pages of one column chunk after another into a sink, compressed and with their headers.</summary>
internal sealed class ChunkPages(ByteSink output)
{
    // The types of page in parquet.thrift.
    private const int DataPage = 0;
    private const int DictionaryPage = 2;

    /// <summary>The definition level of a row that has a value. That of a null is 0.</summary>
    public const int HasValue = 1;
    private const int LevelWidth = 1;

    private readonly ByteSink compressed = new();
    private int dictionaryBytes;
    private int bytes;
    private int uncompressedBytes;

    /// <summary>Where the caller writes the content of the next page.</summary>
    public ByteSink Content { get; } = new();

    /// <summary>Starts a page of data by saying which rows have a value.</summary>
    /// <param name="levels">The level of each row. They are not looked at if there are no nulls.</param>
    /// <param name="nulls">How many are 0.</param>
    public void WriteLevels(ReadOnlySpan<int> levels, int nulls)
    {
        // Their size goes before them, and is known only afterwards.
        Content.Write(0);
        if (nulls == 0)
        {
            SmallIntegers.WriteRun(HasValue, levels.Length, LevelWidth, Content);
        }
        else
        {
            SmallIntegers.WriteHybrid(levels, LevelWidth, Content);
        }

        BinaryPrimitives.WriteInt32LittleEndian(Content.Written, Content.Length - sizeof(int));
    }

    /// <summary>Ends the page of a dictionary with so many entries.</summary>
    public void EndDictionary(int entries)
    {
        EndPage(DictionaryPage, page => page.Struct(7, WriteDictionaryPageHeader));
        dictionaryBytes = bytes;

        void WriteDictionaryPageHeader(ThriftWriter header)
        {
            header.Int32(1, entries);
            header.Int32(2, (int)PageEncoding.Plain);
        }
    }

    /// <summary>Ends the page of data, and with it the chunk.</summary>
    public EncodedChunk EndData(int rows, PageEncoding encoding, int nulls, Bounds? bounds)
    {
        EndPage(DataPage, page => page.Struct(5, WriteDataPageHeader));
        var chunk = new EncodedChunk(encoding, dictionaryBytes, bytes, uncompressedBytes, nulls, bounds);
        dictionaryBytes = 0;
        bytes = 0;
        uncompressedBytes = 0;
        return chunk;

        void WriteDataPageHeader(ThriftWriter header)
        {
            const int OfLevels = (int)PageEncoding.RunLength;
            header.Int32(1, rows);
            header.Int32(2, (int)encoding);
            header.Int32(3, OfLevels);
            header.Int32(4, OfLevels);
        }
    }

    private void EndPage(int pageType, Action<ThriftWriter> writeOwnHeader)
    {
        var room = compressed.Room(Snappy.GetMaxCompressedLength(Content.Length));
        int size = Snappy.Compress(Content.Written, room);
        int start = output.Length;
        ThriftWriter.Write(output, WritePageHeader);
        int headerBytes = output.Length - start;
        output.WriteAll<byte>(room[..size]);
        bytes += headerBytes + size;
        uncompressedBytes += headerBytes + Content.Length;
        Content.Length = 0;

        void WritePageHeader(ThriftWriter header)
        {
            header.Int32(1, pageType);
            header.Int32(2, Content.Length);
            header.Int32(3, size);
            writeOwnHeader(header);
        }
    }
}
