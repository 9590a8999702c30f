using static AcidSweep.Engine.WireFormat;

namespace AcidSweep.Engine;

/// <summary>An <see cref="Assignment"/> as bytes, in the manner of <see cref="WireFormat"/>.</summary>
internal static class WireJob
{
    public static void Write(BinaryWriter writer, Assignment assignment)
    {
        writer.Write(assignment.Key);
        writer.Write(assignment.NeedsTrial);
        WriteList(writer, assignment.Code, WriteCode);
        writer.Write(assignment.Study is not null);
        if (assignment.Study is { } study)
        {
            writer.Write(study.Json);
            writer.Write(study.Name);
            writer.Write(study.Folder);
            WriteList(writer, study.DataFiles, WriteDataFile);
            WriteList(writer, study.ModelFiles, WriteModelFile);
        }
    }

    public static Assignment Read(BinaryReader reader) =>
        new(
            Key: reader.ReadString(),
            NeedsTrial: reader.ReadBoolean(),
            Code: new(ReadList(reader, ReadCode)),
            Study: reader.ReadBoolean() ? ReadStudy(reader) : null
        );

    private static SentStudy ReadStudy(BinaryReader reader) =>
        new(
            Json: reader.ReadString(),
            Name: reader.ReadString(),
            Folder: reader.ReadString(),
            DataFiles: new(ReadList(reader, ReadDataFile)),
            ModelFiles: ReadList(reader, ReadModelFile)
        );

    private static void WriteCode(BinaryWriter writer, KeyValuePair<string, ModelCode> model)
    {
        writer.Write(model.Key);
        writer.Write(model.Value.Version);
        writer.Write(model.Value.Assembly);
        writer.Write(model.Value.Build);
    }

    private static KeyValuePair<string, ModelCode> ReadCode(BinaryReader reader) =>
        new(reader.ReadString(), new(reader.ReadString(), reader.ReadString(), reader.ReadString()));

    private static void WriteDataFile(BinaryWriter writer, KeyValuePair<string, byte[]> file)
    {
        writer.Write(file.Key);
        RowBytes.WriteBytes(writer, file.Value);
    }

    private static KeyValuePair<string, byte[]> ReadDataFile(BinaryReader reader) =>
        new(reader.ReadString(), RowBytes.ReadBytes(reader));

    private static void WriteModelFile(BinaryWriter writer, ModelFile file)
    {
        writer.Write(file.Name);
        writer.Write(file.Hash);
        writer.Write(file.IsListed);
        writer.Write(file.IsExecutable);
        writer.Write(file.Content is not null);
        if (file.Content is not null)
        {
            RowBytes.WriteBytes(writer, file.Content);
        }
    }

    private static ModelFile ReadModelFile(BinaryReader reader) =>
        new(
            Name: reader.ReadString(),
            Hash: reader.ReadString(),
            IsListed: reader.ReadBoolean(),
            IsExecutable: reader.ReadBoolean(),
            Content: reader.ReadBoolean() ? RowBytes.ReadBytes(reader) : null
        );
}
