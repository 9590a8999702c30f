namespace AcidSweep.Core;

/// <summary>What Linux says of a process in /proc/ID/stat.</summary>
/// <param name="HasEnded">Whether it is only waiting to be reaped.</param>
/// <param name="Session">The id of its session.</param>
/// <param name="StartTime">When it started, in ticks since the machine did.</param>
internal readonly record struct ProcessStat(bool HasEnded, string Session, string StartTime)
{
    /// <summary>Among the fields that follow the command's name, which may itself hold spaces and brackets.</summary>
    private const int StateField = 0;
    private const int SessionField = 3;
    private const int StartTimeField = 19;

    public static string PathOf(int id) => Invariant($"/proc/{id}/stat");

    public static ProcessStat Parse(string text)
    {
        string[] fields = text[(text.LastIndexOf(')') + 1)..].Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return fields.Length > StartTimeField
            ? new(fields[StateField] == "Z", fields[SessionField], fields[StartTimeField])
            : new(HasEnded: true, "", "");
    }
}
