using AcidSweep.Storage;

namespace AcidSweep.Cli;

/// <summary>acidsweep export: prints a table as text.</summary>
internal static class ExportCommand
{
    private const string Csv = "csv";
    private const string JsonLines = "jsonl";

    public static Command Create()
    {
        Argument<string> folder = new("DIR") { Description = "A result folder" };
        Option<string> table = new("--table")
        {
            Description = $"{TableSchema.Main}, or a further table of the run, by the name of its folder in DIR",
            DefaultValueFactory = _ => TableSchema.Main,
            HelpName = "T",
        };
        Option<string> format = new("--format")
        {
            Description = "The format",
            DefaultValueFactory = _ => Csv,
            HelpName = $"{Csv}|{JsonLines}",
        };
        Command command = new("export", "Print a run's rows in index order") { folder, table, format };
        command.SetAction(parsed =>
            Export(parsed.GetRequiredValue(folder), parsed.GetRequiredValue(table), parsed.GetRequiredValue(format))
        );
        return command;
    }

    private static void Export(string folder, string tableName, string format)
    {
        if (format is not (Csv or JsonLines))
        {
            throw new InputException(Spelling.Unknown("format", format, [Csv, JsonLines]));
        }

        var run = new StoredRun(folder);
        var table = run.Table(tableName);
        if (!run.Finished)
        {
            string stored = Plural.Share(run.Done, run.Shape.Points, "point");
            Terminal.Say($"note: the run is not finished; these are the rows of {stored}");
        }

        using var output = Terminal.Results();
        Terminal.EndWhenOutputCloses();
        if (format == Csv)
        {
            TextExport.Csv(table, run.InOrder(table), output);
        }
        else
        {
            TextExport.JsonLines(table, run.InOrder(table), output);
        }
    }
}
