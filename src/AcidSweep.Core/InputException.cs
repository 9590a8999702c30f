namespace AcidSweep;

/// <summary>A study, data file, folder or setting was refused. The message names the place and the cause.</summary>
/// <param name="message">The place and the cause.</param>
public sealed class InputException(string message) : Exception(message);
