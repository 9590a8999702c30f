namespace AcidSweep.Formats;

/// <summary>The fresh folder in which a program runs for one point.</summary>
internal sealed class PointFolder : IDisposable
{
    /// <summary>In a folder that is kept, these files have all that the program printed.</summary>
    public const string OutputCopyName = "acidsweep.stdout";
    public const string ErrorCopyName = "acidsweep.stderr";

    private readonly bool isKept;

    public PointFolder(string path, bool isKept)
    {
        this.isKept = isKept;
        Path = Directory.CreateDirectory(path).FullName;
    }

    public string Path { get; }

    public static ModelUnusableException Unusable(Exception error) =>
        new($"a point's folder cannot be made on this machine (TMPDIR says where): {error.Message}");

    /// <summary>Writes the program's files, and its templates as <paramref name="fill"/> completes them.</summary>
    public void Fill(ProgramSetup setup, Func<FillableText, string> fill)
    {
        try
        {
            var targets = setup.Templates.Select(template => template.Target);
            foreach (var file in setup.Files.All.ExceptBy(targets, file => file.Name))
            {
                Put(file, setup.Folder);
            }

            foreach (var template in setup.Templates)
            {
                ScratchFolder.Write(
                    PathOf(template.Target),
                    template.Encode(fill(template.Text)),
                    template.Source.IsExecutable
                );
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Unusable(error);
        }
    }

    public string PathOf(string name) => System.IO.Path.Combine(Path, name);

    /// <summary>A file for what the program prints, if the folder is kept.</summary>
    public Stream? CreateCopy(string name) =>
        isKept ? new FileStream(PathOf(name), FileMode.Create, FileAccess.Write, FileShare.Read, bufferSize: 0) : null;

    public void Dispose()
    {
        if (!isKept)
        {
            ScratchFolder.Remove(Path);
        }
    }

    /// <summary>A file that is too large to hold is also too large to copy for every point.</summary>
    private void Put(ModelFile file, string studyFolder)
    {
        string path = PathOf(file.Name);
        if (file.Content is not null)
        {
            ScratchFolder.Write(path, file.Content, file.IsExecutable);
            return;
        }

        Directory.CreateDirectory(System.IO.Path.GetDirectoryName(path)!);
        File.CreateSymbolicLink(path, System.IO.Path.Combine(studyFolder, file.Name));
    }
}
