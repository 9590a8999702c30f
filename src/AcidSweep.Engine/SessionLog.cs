namespace AcidSweep.Engine;

/// <summary>
/// The first and the last lines of a session, for the user and for the run's log. No writer may be running.
/// </summary>
internal sealed class SessionLog(RunFolder folder, EngineServices services)
{
    /// <exception cref="RunStoppedException">The log cannot be written.</exception>
    public void Start()
    {
        long stored = folder.Stored.Done.Count;
        string share = $"{Plural.ShareIs(stored, folder.Manifest.Shape.Points, "point")} stored already";
        foreach (string note in folder.Notes)
        {
            services.Say($"note: {note}");
        }

        if (!folder.HasBegun)
        {
            services.Say("the results in the folder are discarded only once the program has started");
        }

        long evaluations = folder.Begun.Sum(rows => (long)rows.Count);
        if (stored > 0 || evaluations > 0)
        {
            string begun =
                evaluations == 0 ? "" : $", and {Plural.Of(evaluations, "evaluation")} of unfinished searches";
            services.Say($"resuming: {share}{begun}");
        }

        try
        {
            WriteStart(share);
        }
        catch (Exception error) when (RunFolder.IsFileError(error))
        {
            throw RunFolder.CannotWrite(folder.Path, error);
        }
    }

    /// <summary>Logs how the run ended. If that fails, it is how the run ended.</summary>
    public RunEnd Stop(RunEnd end)
    {
        try
        {
            Write(EventKind.Stop, CauseOf(end));
            folder.SyncLog();
            return end;
        }
        catch (Exception error) when (RunFolder.IsFileError(error))
        {
            return end with { WriteError = end.WriteError ?? error };
        }
    }

    private void WriteStart(string share)
    {
        if (folder.HasBegun && RunLog.Read(folder.Path) is [.., { Event: not EventKind.Stop } last])
        {
            Write(EventKind.Stop, Invariant($"{RunLog.EndedWithoutWord}, some time after {last.Time:u}"));
        }

        Write(EventKind.Start, $"build {Product.Build}; {share}");
        foreach (string note in folder.Notes)
        {
            Write(EventKind.Note, note);
        }

        if (folder.RetriedPoints > 0)
        {
            Write(EventKind.Retry, "the user asked to repeat the points that are not ok", folder.RetriedPoints);
        }
    }

    private string CauseOf(RunEnd end)
    {
        if (end.WriteError is not null)
        {
            return $"the results could not be written: {end.WriteError.Message}";
        }

        if (end.Fault is not null)
        {
            return end.Fault.Message;
        }

        string stored = $"{Plural.ShareIs(end.Snapshot.Done, end.Snapshot.Total, "point")} stored";
        return $"{(end.Snapshot.Finished ? "the run is finished" : services.CauseOfInterrupt())}; {stored}";
    }

    private void Write(EventKind kind, string cause, long? points = null) =>
        folder.Log(new(services.Time.GetUtcNow(), kind, Environment.MachineName, cause, Points: points));
}
