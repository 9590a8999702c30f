namespace AcidSweep.Core;

/// <summary>The sizes past which input is refused. docs/studies.md lists them.</summary>
internal static class Limits
{
    public const int StudyBytes = 16 << 20;
    public const int DataBytes = 1 << 30;
    public const int Nesting = 32;
    public const int ExpressionDepth = 200;
    public const int ExpressionLength = 100_000;
    public const int Columns = 2_000;
    public const int States = 200;
    public const int RowsPerPoint = 5_000_000;
}
