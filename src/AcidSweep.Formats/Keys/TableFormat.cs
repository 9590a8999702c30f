using System.Text.Json.Nodes;

namespace AcidSweep.Formats;

/// <summary>A table, as the name of its file.</summary>
internal sealed class TableFormat : ValueFormat
{
    public override object Read(StudyNode node, StudySource source)
    {
        var file = source.File(node);
        return PackedTable.IsPacked(file) ? PackedTable.Unpack(file) : new FileTable(file);
    }

    public override JsonNode Write(object value, Dictionary<string, byte[]> files)
    {
        var file = value is FileTable table
            ? table.File
            : new(Invariant($"table-{files.Count + 1}"), PackedTable.Pack((MemoryTable)value));
        files[file.Name] = file.Bytes;
        return file.Name;
    }

    public override JsonObject Schema() => new() { ["type"] = "string" };

    private sealed class FileTable(UserFile file) : TableSource
    {
        public UserFile File => file;

        public override string Name => file.Name;

        public override DataTable Read(TableRules rules) => TableFile.Read(file, rules);
    }
}
