namespace AcidSweep.Formats;

/// <summary>
/// Tells a program that cannot start from one that fails on a point. The first ends even if it is sent nothing, and the
/// second waits.
/// </summary>
internal static class StartTrial
{
    /// <summary>Start-up times vary, so an idle copy is watched for twice another's life, and this too.</summary>
    private static readonly TimeSpan Margin = TimeSpan.FromSeconds(0.3);

    /// <summary>
    /// A program that is still there after so long has started, and only ignores the end of its input.
    /// </summary>
    private static readonly TimeSpan LongestStart = TimeSpan.FromSeconds(30);

    /// <summary>
    /// Checks a program that has not run yet. A copy whose input is closed shows how long a start takes.
    /// </summary>
    /// <exception cref="ModelUnusableException">It cannot start.</exception>
    public static void Run(CommandModel model, CancellationToken stop)
    {
        var limit = model.Timeout < LongestStart ? model.Timeout : LongestStart;
        var dismissed = new ChildProcess(model);
        dismissed.CloseInput();
        dismissed.EndsWithin(limit, stop);
        var life = dismissed.Age;
        int? exitCode = dismissed.ExitCode();
        string lastErrors = dismissed.Kill();
        stop.ThrowIfCancellationRequested();
        if (exitCode is not null && EndsUnasked(model, life, stop))
        {
            throw model.CannotStart(ErrorTail.Appended(CommandEvaluator.EndedWith(exitCode), lastErrors));
        }
    }

    /// <summary>Whether a copy that is sent nothing ends about as soon as one has that lived so long.</summary>
    public static bool EndsUnasked(CommandModel model, TimeSpan life, CancellationToken stop)
    {
        // A first point that fails after an hour must not be followed by two hours of watching.
        var idle = new ChildProcess(model);
        bool hasEnded = idle.EndsWithin((2 * (life < LongestStart ? life : LongestStart)) + Margin, stop);
        idle.Kill();
        stop.ThrowIfCancellationRequested();
        return hasEnded;
    }
}
