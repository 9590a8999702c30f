namespace AcidSweep.Storage;

/// <summary>What a locked folder holds, once it has been mended after any crash.</summary>
/// <param name="Contents">The sum of its parts.</param>
/// <param name="NextPart">The number that the next part gets.</param>
internal sealed record StoredParts(PartContents Contents, int NextPart)
{
    /// <summary>Brings the files of every part into step, and makes a part of the rows in the journal.</summary>
    public static StoredParts Mend(string folder, Manifest manifest, Action verifyOwner)
    {
        if (manifest.Shape.Evaluations is { } evaluations)
        {
            new EvaluationParts(folder, evaluations.Table).Mend(manifest, verifyOwner);
        }

        var stored = Read(folder, manifest);

        // A crash can come between publishing a part and clearing the journal.
        RowBatch[] unpublished =
        [
            .. Journal
                .Read(folder, manifest)
                .SelectMany(batch => stored.Contents.Done.Missing(batch.Range).Select(batch.Slice)),
        ];
        if (unpublished.Length > 0)
        {
            using var part = new OpenPart(folder, manifest.Shape.Tables, stored.NextPart);
            part.Write(unpublished);
            part.Publish(verifyOwner);
            stored = Read(folder, manifest);
        }

        Journal.Delete(folder);
        return stored;
    }

    /// <summary>Brings the files of every part into step, and drops the points that it is asked to.</summary>
    public static StoredParts Read(string folder, Manifest manifest, RowsToDrop toDrop = default)
    {
        var tables = manifest.Shape.Tables;
        foreach (var table in tables)
        {
            PartFiles.PrepareTable(folder, table.Name);
        }

        // A number says which session made a part, so none is used again even if the user has moved its part away.
        int nextPart = manifest.Sessions.Max(session => session.FirstPart) ?? 0;
        var contents = new PartContents();
        foreach (int number in PartFiles.Numbers(folder, tables))
        {
            var part = PartRepair.Reconcile(folder, tables, number, toDrop);
            contents.Include(part, PartFiles.PathOf(folder, TableSchema.Main, number));
            nextPart = Math.Max(nextPart, number + 1);
        }

        return new(contents, nextPart);
    }
}
