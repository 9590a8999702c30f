namespace AcidSweep.Core;

/// <summary>The sizes past which input is refused. docs/studies.md lists them.</summary>
internal static class Limits
{
    public const int StudyBytes = 16 << 20;
    public const int DataBytes = 1 << 30;

    /// <summary>Of all of a program's files together, which are held in memory and sent to each worker.</summary>
    public const int ModelBytes = 256 << 20;
    public const int ModelFiles = 2_000;

    /// <summary>Of the files that are kept of one point, which travel with its row.</summary>
    public const int KeptBytes = 256 << 20;
    public const int KeptFiles = 10_000;

    /// <summary>Of a study file's objects and lists.</summary>
    public const int Nesting = 32;

    /// <summary>The parser recurses, so this keeps it within a thread's stack.</summary>
    public const int ExpressionDepth = 200;
    public const int ExpressionLength = 100_000;

    /// <summary>Of parameters, of outputs, or of a table's columns, each on its own.</summary>
    public const int Columns = 2_000;

    /// <summary>Of one table of results, which has the parameters and the outputs together.</summary>
    public const int ResultColumns = 2 * Columns;

    /// <summary>Each has its own seed, and there are 2³¹ − 1 of those.</summary>
    public const int Replicates = int.MaxValue;

    /// <summary>A remote worker holds a point's rows in memory together, and sends them as one message.</summary>
    public const int RowsPerPoint = 5_000_000;
}
