namespace AcidSweep.Tests;

/// <summary>A test that is skipped on a machine without some program.</summary>
public class InstalledFactAttribute : FactAttribute
{
    public InstalledFactAttribute(string program)
    {
        Program = program;
        Skip = AcidSweep.Formats.Executable.Locate(program, "/") is null ? $"{program} is not installed" : null;
    }

    public string Program { get; }
}
