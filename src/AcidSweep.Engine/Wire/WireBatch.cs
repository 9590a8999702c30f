namespace AcidSweep.Engine;

/// <summary>A batch on the wire: whether it is of tickets, its rows, its files, and what its searches add.</summary>
internal static class WireBatch
{
    public static void Write(BinaryWriter writer, RowBatch batch)
    {
        writer.Write(Tickets.AreIn(batch.Range));
        RowBytes.WriteBatch(writer, batch);
        WireFormat.WriteList(writer, batch.Files, WriteFile);
        writer.Write(batch.HandedBack);
        writer.Write(batch.Evaluations is not null);
        if (batch.Evaluations is { } evaluations)
        {
            RowBytes.Write(writer, evaluations);
        }

        writer.Write(batch.Encoded is not null);
        ((EncodedGroup?)batch.Encoded)?.Write(writer);
    }

    /// <param name="reader">The message.</param>
    /// <param name="tables">The study's tables.</param>
    /// <param name="evaluations">That of its evaluations, if it has searches.</param>
    public static RowBatch Read(BinaryReader reader, IReadOnlyList<TableSchema> tables, TableSchema? evaluations)
    {
        bool isOfTickets = reader.ReadBoolean();
        var batch = RowBytes.ReadBatch(reader, isOfTickets ? [OfSearches()] : tables);
        var files = WireFormat.ReadList(reader, ReadFile);
        if (!files.All(file => batch.Range.Contains(file.Index) && KeptFiles.IsValidName(file.Name)))
        {
            throw new InvalidDataException("a file that was sent does not stay in its point's folder");
        }

        bool handedBack = reader.ReadBoolean();
        if (isOfTickets != Tickets.AreIn(batch.Range) || (handedBack && evaluations is null))
        {
            throw Misplaced();
        }

        return batch with
        {
            Files = files,
            HandedBack = handedBack,
            Evaluations = reader.ReadBoolean() ? RowBytes.Read(reader, OfSearches()) : null,
            Encoded = reader.ReadBoolean() ? EncodedGroup.Read(reader, OnlyTable()) : null,
        };

        TableSchema OnlyTable() =>
            tables is [var only] && evaluations is null
                ? only
                : throw new InvalidDataException("it sent encoded rows of a study that has none");

        TableSchema OfSearches() => evaluations ?? throw Misplaced();

        static InvalidDataException Misplaced() => new("it sent a part of a search where there is none");
    }

    private static void WriteFile(BinaryWriter writer, KeptFile file)
    {
        writer.Write(file.Index);
        writer.Write(file.Name);
        RowBytes.WriteBytes(writer, file.Content);
    }

    private static KeptFile ReadFile(BinaryReader reader) =>
        new(reader.ReadInt64(), reader.ReadString(), RowBytes.ReadBytes(reader));
}
