using System.Runtime.InteropServices;
using System.Text;

namespace AcidSweep.Storage;

/// <summary>
/// Makes writes survive a loss of power, or says that they will not. On Unix the runtime ignores a failed fsync, and
/// never syncs a folder.
/// </summary>
internal static class DiskSync
{
    private const int Interrupted = 4;

    /// <summary>EINVAL: what a file system that cannot sync a folder answers.</summary>
    private const int NotSupported = 22;
    private const int ReadOnly = 0;

    /// <summary>SYNC_FILE_RANGE_WRITE.</summary>
    private const int WriteWithoutWaiting = 2;

    /// <summary>POSIX_FADV_DONTNEED.</summary>
    private const int NotNeeded = 4;

    /// <summary>
    /// Lets the disk start on what was written so far, so that <see cref="File"/> has less to wait for. It is only a
    /// hint, and leaves any error for that call to find.
    /// </summary>
    public static void Anticipate(FileStream file)
    {
        if (OperatingSystem.IsLinux())
        {
            // A length of 0 stands for the whole file.
            _ = SyncRange((int)file.SafeFileHandle.DangerousGetHandle(), offset: 0, length: 0, WriteWithoutWaiting);
        }
    }

    /// <summary>Hints that the start of a file may leave the system's cache, once it is on the disk.</summary>
    public static void Uncache(FileStream file, long length)
    {
        if (OperatingSystem.IsLinux() && length > 0)
        {
            _ = Advise((int)file.SafeFileHandle.DangerousGetHandle(), offset: 0, length, NotNeeded);
        }
    }

    /// <exception cref="IOException">What was written may not be on the disk.</exception>
    public static void File(FileStream file)
    {
        file.Flush();
        if (!OperatingSystem.IsWindows())
        {
            // The kernel reports a lost write only once, so this must be the first to ask.
            Check(Sync((int)file.SafeFileHandle.DangerousGetHandle()), file.Name);
        }

        if (!OperatingSystem.IsLinux())
        {
            // Elsewhere it takes another call to reach the disk, which the runtime knows.
            file.Flush(flushToDisk: true);
        }
    }

    /// <summary>Makes the names in a folder last: those that were made, renamed or deleted.</summary>
    /// <exception cref="IOException">They may not be on the disk.</exception>
    public static void Folder(string path)
    {
        if (OperatingSystem.IsWindows())
        {
            return;
        }

        int descriptor = Open(Encoding.UTF8.GetBytes(path + '\0'), ReadOnly);
        Check(descriptor < 0 ? Marshal.GetLastPInvokeError() : 0, path);
        int error = Sync(descriptor);
        _ = Close(descriptor);
        Check(error == NotSupported ? 0 : error, path);
    }

    /// <summary>Makes a folder and any above it that are missing, so that they last.</summary>
    public static void CreateFolder(string path)
    {
        var folder = new DirectoryInfo(path);
        if (folder.Exists || folder.Parent is null)
        {
            return;
        }

        CreateFolder(folder.Parent.FullName);
        folder.Create();
        Folder(folder.Parent.FullName);
    }

    /// <summary>The error number, or 0.</summary>
    private static int Sync(int descriptor)
    {
        int error;
        do
        {
            error = FileSync(descriptor) == 0 ? 0 : Marshal.GetLastPInvokeError();
        } while (error == Interrupted);

        return error;
    }

    private static void Check(int error, string path)
    {
        if (error != 0)
        {
            throw new SyncException($"{Marshal.GetPInvokeErrorMessage(error)} when syncing '{path}' to the disk");
        }
    }

    [DllImport("libc", EntryPoint = "fsync", SetLastError = true)]
    private static extern int FileSync(int descriptor);

    [DllImport("libc", EntryPoint = "sync_file_range")]
    private static extern int SyncRange(int descriptor, long offset, long length, int flags);

    [DllImport("libc", EntryPoint = "posix_fadvise")]
    private static extern int Advise(int descriptor, long offset, long length, int advice);

    [DllImport("libc", EntryPoint = "open", SetLastError = true)]
    private static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "close")]
    private static extern int Close(int descriptor);
}

/// <summary>The disk did not confirm a write.</summary>
internal sealed class SyncException(string message) : IOException(message);
