namespace AcidSweep.Cli;

/// <summary>The program's exit codes. docs/results.md lists them.</summary>
internal static class ExitCode
{
    public const int Ok = 0;

    /// <summary>The run is finished, but some row is not ok.</summary>
    public const int SomeRowsNotOk = 1;

    /// <summary>The input was refused, and nothing was changed.</summary>
    public const int Refused = 2;

    /// <summary>The disk or the network failed. The run can be resumed.</summary>
    public const int CouldNotGoOn = 3;

    /// <summary>What a shell gives for Ctrl-C: 128, and the number of SIGINT.</summary>
    public const int Interrupted = 130;
}
