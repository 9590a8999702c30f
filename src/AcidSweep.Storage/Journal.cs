using System.Security.Cryptography;

namespace AcidSweep.Storage;

/// <summary>
/// Keeps rows safe until there are enough for a part. Each entry is its length, its batches, and a checksum. The
/// checksum is keyed by the session, so it also rejects what another run has left in the folder.
/// </summary>
internal sealed class Journal(string folder, string name, Session session) : IDisposable
{
    /// <summary>The names of the two journals of a folder.</summary>
    public const string OfPoints = ".journal";
    public const string OfEvaluations = ".journal-evaluations";

    private BlockingFile? file;

    /// <summary>The batches that a session left, up to the entry that a crash cut short.</summary>
    public static List<RowBatch> Read(string folder, Manifest manifest, string name = OfPoints)
    {
        var tables = name == OfPoints ? manifest.Shape.Tables : [manifest.Shape.Evaluations!.Table];
        List<RowBatch> batches = [];
        if (
            manifest.Sessions is not [.., var last]
            || BlockingFile.ReadIfThere(Path.Combine(folder, name)) is not { } bytes
        )
        {
            return batches;
        }

        using var entries = new BinaryReader(new MemoryStream(bytes));
        while (NextEntry(entries, last) is { } entry)
        {
            using var reader = new BinaryReader(new MemoryStream(entry), RowBytes.Utf8);
            while (reader.BaseStream.Position < entry.Length)
            {
                batches.Add(RowBytes.ReadBatch(reader, tables));
            }
        }

        return batches;
    }

    /// <summary>The deletion must last, or rows that were dropped later could come back.</summary>
    public static void Delete(string folder, string name = OfPoints)
    {
        if (File.Exists(Path.Combine(folder, name)))
        {
            File.Delete(Path.Combine(folder, name));
            DiskSync.Folder(folder);
        }
    }

    /// <summary>Adds batches, which then survive a crash.</summary>
    public void Append(IEnumerable<RowBatch> batches)
    {
        using var entry = new MemoryStream();
        using var writer = new BinaryWriter(entry, RowBytes.Utf8);
        foreach (var batch in batches)
        {
            RowBytes.WriteBatch(writer, batch);
        }

        bool isNew = file is null;
        file ??= new(Path.Combine(folder, name), FileMode.Create, FileAccess.Write);
        byte[] bytes = entry.ToArray();
        byte[] framed = [.. BitConverter.GetBytes(bytes.Length), .. bytes, .. Checksum(bytes, session)];
        file.WriteUnbuffered(framed);
        DiskSync.File(file);
        if (isNew)
        {
            DiskSync.Folder(folder);
        }
    }

    /// <summary>Forgets every batch, now that a part holds them.</summary>
    public void Clear()
    {
        if (file is not null)
        {
            Dispose();
            Delete(folder, name);
        }
    }

    public void Dispose()
    {
        file?.Dispose();
        file = null;
    }

    private static byte[]? NextEntry(BinaryReader entries, Session session)
    {
        try
        {
            byte[] entry = entries.ReadBytes(RowBytes.ReadCount(entries, sizeof(byte)));
            byte[] checksum = entries.ReadBytes(HMACSHA256.HashSizeInBytes);
            return checksum.SequenceEqual(Checksum(entry, session)) ? entry : null;
        }
        catch (EndOfStreamException)
        {
            return null;
        }
    }

    private static byte[] Checksum(byte[] entry, Session session) =>
        HMACSHA256.HashData(BitConverter.GetBytes(session.Started.UtcTicks), entry);
}
