using System.ComponentModel;
using System.Runtime.InteropServices;

namespace AcidSweep.Formats;

/// <summary>The calls of the C library that <see cref="SpawnedProcess"/> needs, with Linux's numbers.</summary>
internal static class Posix
{
    /// <summary>A descriptor that is closed. A poll passes over it.</summary>
    public const int Closed = -1;

    private const string Library = "libc";
    private const int CloseOnExec = 0x80000;
    private const int NoHang = 1;
    private const short Readable = 1;
    private const int Interrupted = 4;
    private const int SigPipe = 13;

    /// <summary>POSIX_SPAWN_SETSIGDEF, POSIX_SPAWN_SETSIGMASK and POSIX_SPAWN_SETSID.</summary>
    private const short SpawnFlags = 0x04 | 0x08 | 0x80;

    /// <summary>Room for any of the library's opaque structures, of which the largest has 336 bytes.</summary>
    private const int OpaqueBytes = 1024;

    /// <summary>The newest of the calls, which glibc has from 2.29 on.</summary>
    private const string AddChdirName = "posix_spawn_file_actions_addchdir_np";

    public static bool IsAvailable { get; } =
        OperatingSystem.IsLinux()
        && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), AddChdirName, out _);

    /// <summary>A pipe that no program inherits unasked.</summary>
    public static (int Reading, int Writing) CreatePipe()
    {
        var ends = new int[2];
        return Pipe(ends, CloseOnExec) == 0 ? (ends[0], ends[1]) : throw new Win32Exception();
    }

    /// <summary>Starts a program in a session of its own, with no input, and returns its id.</summary>
    /// <exception cref="Win32Exception">It cannot be started.</exception>
    public static int Spawn(string[] command, IEnumerable<string> environment, string folder, int output, int errors)
    {
        var actions = new byte[OpaqueBytes];
        var attributes = new byte[OpaqueBytes];
        var signals = new byte[OpaqueBytes];
        Check(InitActions(actions));
        try
        {
            Check(AddDuplicate(actions, output, target: 1));
            Check(AddDuplicate(actions, errors, target: 2));
            Check(AddOpen(actions, target: 0, "/dev/null", flags: 0, mode: 0));
            Check(AddChdir(actions, folder));
            Check(InitAttributes(attributes));
            Check(SetFlags(attributes, SpawnFlags));

            // The runtime ignores SIGPIPE, and a pipeline within the program depends on it.
            Check(SetBlockedSignals(attributes, signals));
            Check(AddSignal(signals, SigPipe));
            Check(SetDefaultSignals(attributes, signals));
            Check(Spawn(out int id, command[0], actions, attributes, [.. command, null], [.. environment, null]));
            return id;
        }
        finally
        {
            _ = DestroyActions(actions);
        }
    }

    /// <summary>Waits until one of two pipes can be read or has ended, and says which.</summary>
    public static (bool First, bool Second) Poll(int first, int second, TimeSpan wait)
    {
        PollEntry[] entries = [new(first, Readable, 0), new(second, Readable, 0)];
        _ = Poll(entries, (nuint)entries.Length, (int)Math.Ceiling(wait.TotalMilliseconds));
        return (entries[0].Found != 0, entries[1].Found != 0);
    }

    /// <summary>Reads from a pipe, and returns 0 at its end.</summary>
    public static int Read(int descriptor, Span<byte> buffer)
    {
        nint count;
        do
        {
            count = Read(descriptor, ref buffer[0], (nuint)buffer.Length);
        } while (count < 0 && Marshal.GetLastPInvokeError() == Interrupted);

        return count >= 0 ? (int)count : throw new Win32Exception();
    }

    /// <summary>The exit code of a child, or null while it runs. It can be had only once.</summary>
    public static int? Reap(int id)
    {
        const int SignalBits = 0x7F;
        int found = WaitForChild(id, out int status, NoHang);
        if (found <= 0)
        {
            return found == 0 ? null : ExitCodes.Lost;
        }

        int signal = status & SignalBits;
        return signal == 0 ? (byte)(status >> 8) : ExitCodes.SignalBase + signal;
    }

    public static void Close(ref int descriptor)
    {
        if (descriptor != Closed)
        {
            _ = CloseDescriptor(descriptor);
            descriptor = Closed;
        }
    }

    /// <summary>The runtime sleeps for a millisecond at least, which is as long as a short program takes.</summary>
    public static void Sleep(TimeSpan time) => _ = SleepMicroseconds((uint)time.TotalMicroseconds);

    private static void Check(int error)
    {
        if (error != 0)
        {
            throw new Win32Exception(error);
        }
    }

    [DllImport(Library, EntryPoint = "pipe2", SetLastError = true)]
    private static extern int Pipe([Out] int[] ends, int flags);

    [DllImport(Library, EntryPoint = "close")]
    private static extern int CloseDescriptor(int descriptor);

    [DllImport(Library, EntryPoint = "read", SetLastError = true)]
    private static extern nint Read(int descriptor, ref byte buffer, nuint count);

    [DllImport(Library, EntryPoint = "poll")]
    private static extern int Poll([In, Out] PollEntry[] entries, nuint count, int milliseconds);

    [DllImport(Library, EntryPoint = "waitpid")]
    private static extern int WaitForChild(int id, out int status, int options);

    [DllImport(Library, EntryPoint = "usleep")]
    private static extern int SleepMicroseconds(uint microseconds);

    [DllImport(Library, EntryPoint = "sigaddset")]
    private static extern int AddSignal(byte[] signals, int signal);

    [DllImport(Library, EntryPoint = "posix_spawn_file_actions_init")]
    private static extern int InitActions(byte[] actions);

    [DllImport(Library, EntryPoint = "posix_spawn_file_actions_destroy")]
    private static extern int DestroyActions(byte[] actions);

    [DllImport(Library, EntryPoint = "posix_spawn_file_actions_adddup2")]
    private static extern int AddDuplicate(byte[] actions, int descriptor, int target);

    [DllImport(Library, EntryPoint = "posix_spawn_file_actions_addopen", BestFitMapping = false)]
    private static extern int AddOpen(
        byte[] actions,
        int target,
        [MarshalAs(UnmanagedType.LPUTF8Str)] string path,
        int flags,
        int mode
    );

    [DllImport(Library, EntryPoint = AddChdirName, BestFitMapping = false)]
    private static extern int AddChdir(byte[] actions, [MarshalAs(UnmanagedType.LPUTF8Str)] string path);

    [DllImport(Library, EntryPoint = "posix_spawnattr_init")]
    private static extern int InitAttributes(byte[] attributes);

    [DllImport(Library, EntryPoint = "posix_spawnattr_setflags")]
    private static extern int SetFlags(byte[] attributes, short flags);

    [DllImport(Library, EntryPoint = "posix_spawnattr_setsigmask")]
    private static extern int SetBlockedSignals(byte[] attributes, byte[] signals);

    [DllImport(Library, EntryPoint = "posix_spawnattr_setsigdefault")]
    private static extern int SetDefaultSignals(byte[] attributes, byte[] signals);

    [DllImport(Library, EntryPoint = "posix_spawn", BestFitMapping = false)]
    private static extern int Spawn(
        out int id,
        [MarshalAs(UnmanagedType.LPUTF8Str)] string path,
        byte[] actions,
        byte[] attributes,
        string?[] arguments,
        string?[] environment
    );

    /// <summary>struct pollfd.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct PollEntry(int Descriptor, short Wanted, short Found);
}
