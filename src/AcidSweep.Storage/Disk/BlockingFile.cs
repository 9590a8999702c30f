namespace AcidSweep.Storage;

/// <summary>
/// A file whose asynchronous reads run at once, so that Parquet.Net stays on the caller's thread and off the pool.
/// Others may read, replace or delete it while it is open.
/// </summary>
internal class BlockingFile(string path, FileMode mode, FileAccess access)
    : FileStream(path, mode, access, FileShare.ReadWrite | FileShare.Delete, BufferBytes)
{
    /// <summary>Enough to gather Parquet's many small headers into few system calls.</summary>
    private const int BufferBytes = 64 << 10;

    /// <summary>All of a file, read so that it can be replaced meanwhile.</summary>
    public static byte[] ReadAll(string path)
    {
        using var file = new BlockingFile(path, FileMode.Open, FileAccess.Read);
        using var content = new MemoryStream();
        file.CopyTo(content);
        return content.ToArray();
    }

    /// <summary>The same, or null if there is no such file. A live run may delete one at any moment.</summary>
    public static byte[]? ReadIfThere(string path)
    {
        try
        {
            return ReadAll(path);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    }

    /// <summary>Writes at the file's position. If that fails, no rest is left to fail again on closing.</summary>
    public void WriteUnbuffered(ReadOnlySpan<byte> bytes)
    {
        RandomAccess.Write(SafeFileHandle, bytes, Position);
        Position += bytes.Length;
    }

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        Task.FromResult(Read(buffer, offset, count));

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        ValueTask.FromResult(Read(buffer.Span));
}
