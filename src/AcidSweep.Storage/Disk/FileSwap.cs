namespace AcidSweep.Storage;

/// <summary>
/// Renames while others may be reading. On Windows, and on its shares, a reader can keep a file or a folder from being
/// replaced, so a refusal is tried again until a reader would be done.
/// </summary>
internal static class FileSwap
{
    /// <summary>
    /// EBUSY, and Windows' ERROR_SHARING_VIOLATION, ERROR_ACCESS_DENIED and ERROR_UNABLE_TO_REMOVE_REPLACED.
    /// </summary>
    private static readonly int[] InUseErrors =
    [
        16,
        unchecked((int)0x80070020),
        unchecked((int)0x80070005),
        unchecked((int)0x80070497),
    ];

    /// <summary>The pauses before each further attempt. They add up to five seconds.</summary>
    private static readonly int[] PausesInMilliseconds = [10, 20, 50, 120, 300, 500, 1000, 1000, 1000, 1000];

    /// <summary>Gives a file a name, in place of any file that has it.</summary>
    public static void Replace(string source, string target) =>
        Patiently(() =>
        {
            if (OperatingSystem.IsWindows() && File.Exists(target))
            {
                // Unlike a move, this works under a reader that allows deleting, as all of ours do.
                File.Replace(source, target, destinationBackupFileName: null);
            }
            else
            {
                File.Move(source, target, overwrite: true);
            }
        });

    public static void MoveFolder(string source, string target) => Patiently(() => Directory.Move(source, target));

    /// <summary>Whether an error may mean no more than that a reader holds the file.</summary>
    public static bool IsInUse(Exception error) =>
        error is UnauthorizedAccessException || (error is IOException && InUseErrors.Contains(error.HResult));

    private static void Patiently(Action rename)
    {
        foreach (int pause in PausesInMilliseconds)
        {
            try
            {
                rename();
                return;
            }
            catch (Exception error) when (IsInUse(error))
            {
                Thread.Sleep(pause);
            }
        }

        rename();
    }
}
