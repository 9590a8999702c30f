namespace AcidSweep.Storage;

/// <summary>A file whose asynchronous calls run at once, so that Parquet.Net stays on the caller's thread and off the pool.</summary>
internal class BlockingFile(string path, FileMode mode, FileAccess access)
    : FileStream(path, mode, access, FileShare.ReadWrite | FileShare.Delete, 1 << 16)
{
    public override Task WriteAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken)
    {
        Write(buffer, offset, count);
        return Task.CompletedTask;
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        Write(buffer.Span);
        return default;
    }

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        Task.FromResult(Read(buffer, offset, count));

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        new(Read(buffer.Span));

    public override Task FlushAsync(CancellationToken cancellationToken)
    {
        Flush();
        return Task.CompletedTask;
    }
}

/// <summary>A file that appears whole or not at all: it is written under a name that readers ignore, flushed to disk, and renamed.</summary>
internal sealed class AtomicFile(string path) : BlockingFile(HiddenName(path), FileMode.Create, FileAccess.ReadWrite)
{
    private const string Ending = ".tmp";

    /// <summary>Removes what a crash left in a folder.</summary>
    public static void Sweep(string folder)
    {
        foreach (string leftover in Directory.GetFiles(folder, ".part-*" + Ending))
        {
            File.Delete(leftover);
        }
    }

    public void Publish()
    {
        Flush(flushToDisk: true);
        File.Move(Name, path, overwrite: true);
    }

    protected override void Dispose(bool disposing)
    {
        try
        {
            base.Dispose(disposing);
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException)
        {
            // The rest of a file that is being thrown away did not fit on the disk either.
        }

        if (disposing && File.Exists(Name))
        {
            File.Delete(Name);
        }
    }

    private static string HiddenName(string path) =>
        Path.Combine(Path.GetDirectoryName(path)!, "." + Path.GetFileName(path) + Ending);
}
