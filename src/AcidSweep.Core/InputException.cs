namespace AcidSweep;

/// <summary>
/// A study, data file, folder or setting was refused. The message names the place and the cause. It has a line for each
/// of a study's mistakes.
/// </summary>
/// <param name="message">The place and the cause.</param>
public sealed class InputException(string message) : Exception(message)
{
    /// <summary>The mistakes that the message is made of.</summary>
    internal IReadOnlyList<string> Mistakes { get; init; } = [message];
}
