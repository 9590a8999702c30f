using System.Security.Cryptography;

namespace AcidSweep.Formats;

/// <summary>A model's file, with what it takes to see cheaply that the file is still as it was read.</summary>
internal sealed class FileOnDisk
{
    private readonly string path;
    private readonly long length;

    /// <summary>When it was last seen to be written without being changed.</summary>
    private DateTime written;

    /// <summary>Reads a file.</summary>
    /// <param name="folder">The study's folder.</param>
    /// <param name="name">Its path from there.</param>
    /// <param name="isListed">Whether the study lists it.</param>
    /// <param name="keepsContent">Whether its bytes are kept, to be sent to workers.</param>
    public FileOnDisk(string folder, string name, bool isListed, bool keepsContent)
    {
        // The time is taken first, so that a change during the reading shows as one after it.
        path = Path.Combine(folder, name);
        var info = Target(path);
        written = info.LastWriteTimeUtc;
        length = info.Length;
        byte[]? content = keepsContent ? ReadBytes(info) : null;
        string hash = content is null ? HashOf(path) : Convert.ToHexStringLower(SHA256.HashData(content));
        Described = new(name, hash, isListed, Executable.CanRun(path), content);
    }

    public ModelFile Described { get; }

    /// <summary>What a path leads to, through any links.</summary>
    public static FileInfo Target(string path)
    {
        var info = new FileInfo(path);
        return info.LinkTarget is null ? info : (FileInfo)info.ResolveLinkTarget(returnFinalTarget: true)!;
    }

    /// <summary>Whether a folder has this very file.</summary>
    public static bool IsIn(string folder, ModelFile file)
    {
        string path = Path.Combine(folder, file.Name);
        try
        {
            return HashOf(path) == file.Hash && (Executable.CanRun(path) || !file.IsExecutable);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    /// <summary>How it has changed, or null if it has not. Only a file with another size or time is read.</summary>
    public FileChange? Change()
    {
        try
        {
            var info = Target(path);
            if (info.Length == length && info.LastWriteTimeUtc == written)
            {
                return null;
            }

            bool startsAlike = info.Length >= length && HashOfStart(path, length) == Described.Hash;
            if (startsAlike && info.Length == length)
            {
                written = info.LastWriteTimeUtc;
                return null;
            }

            return new(Described.Name, IsArgument: !Described.IsListed, HasOnlyGrown: startsAlike);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return new(Described.Name, IsArgument: !Described.IsListed, HasOnlyGrown: false);
        }
    }

    /// <summary>A pipe or a device has no length. It is not opened, since that could block or take its data.</summary>
    public static byte[] ReadBytes(FileInfo file) => file.Length == 0 ? [] : File.ReadAllBytes(file.FullName);

    private static string HashOf(string path) => HashOfStart(path, Target(path).Length);

    private static string HashOfStart(string path, long length)
    {
        const int ChunkSize = 1 << 16;
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        using var file = length == 0 ? Stream.Null : File.OpenRead(path);
        var chunk = new byte[ChunkSize];
        for (long left = length; left > 0; left -= ChunkSize)
        {
            var piece = chunk.AsSpan(0, (int)Math.Min(left, ChunkSize));
            file.ReadExactly(piece);
            hash.AppendData(piece);
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }
}
