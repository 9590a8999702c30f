using AcidSweep.Formats;

namespace AcidSweep.Cli;

internal static class SchemaCommand
{
    public static Command Create()
    {
        Command command = new("schema", "Print the JSON Schema of study files, for completion in an editor");
        command.SetAction(_ =>
        {
            using var output = Terminal.Results();
            output.WriteLine(new StudyFormat(BuiltIns.Catalog).Schema());
        });
        return command;
    }
}
