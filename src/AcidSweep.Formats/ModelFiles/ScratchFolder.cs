namespace AcidSweep.Formats;

/// <summary>A worker's private folder with the files that it was sent. It does not outlive the process.</summary>
internal sealed class ScratchFolder : IDisposable
{
    public ScratchFolder()
    {
        Path = Directory.CreateTempSubdirectory("acidsweep-worker-").FullName;
        Reaper.AddFolder(Path);
    }

    public string Path { get; }

    /// <summary>
    /// Writes the files. The folder is new and holds no link, so a name that is inside it stays there.
    /// </summary>
    /// <exception cref="InputException">
    /// A name leads elsewhere, a file was too large to be sent, or no room is left.
    /// </exception>
    public void Fill(IReadOnlyList<ModelFile> files)
    {
        foreach (var file in files)
        {
            string shown = Spelling.Shorten(file.Name);
            if (FolderPath.NameWithin(Path, file.Name) != file.Name)
            {
                throw new InputException($"the path '{shown}' of a file that was sent does not stay in its folder");
            }

            byte[] content = file.Content
                ?? throw new InputException(
                    $"{shown} is too large to be sent (the limit is {Limits.ModelBytes >> 20} MB); start the worker in "
                        + "a folder that has a copy of all the program's files"
                );
            Write(System.IO.Path.Combine(Path, file.Name), content, file.IsExecutable);
        }
    }

    public void Dispose()
    {
        try
        {
            Directory.Delete(Path, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A program that is still ending has written to it. The reaper has another try.
        }
    }

    private static void Write(string path, byte[] content, bool isExecutable)
    {
        try
        {
            Directory.CreateDirectory(System.IO.Path.GetDirectoryName(path)!);
            File.WriteAllBytes(path, content);
            if (isExecutable && !OperatingSystem.IsWindows())
            {
                File.SetUnixFileMode(path, File.GetUnixFileMode(path) | UnixFileMode.UserExecute);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"the program's files cannot be stored on this machine: {error.Message}");
        }
    }
}
