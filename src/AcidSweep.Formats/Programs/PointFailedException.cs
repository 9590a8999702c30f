namespace AcidSweep.Formats;

/// <summary>A program's point has failed for this reason. The next one is as good as ever.</summary>
internal sealed class PointFailedException(string message) : Exception(message);
