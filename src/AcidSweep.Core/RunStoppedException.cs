namespace AcidSweep;

/// <summary>
/// A run could not go on, for example on a full disk. What it stored is intact, and it can be resumed.
/// </summary>
/// <param name="message">The cause.</param>
public sealed class RunStoppedException(string message) : Exception(message);
