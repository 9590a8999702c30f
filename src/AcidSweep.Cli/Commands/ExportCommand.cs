using AcidSweep.Storage;

namespace AcidSweep.Cli;

internal static class ExportCommand
{
    public static Command Create()
    {
        Argument<string> folder = new("DIR") { Description = "A result folder" };
        Option<string> table = new("--table")
        {
            Description = "results, or a further table: steps, field or trace",
            DefaultValueFactory = _ => TableSchema.Main,
            HelpName = "T",
        };
        Option<string> format = new("--format")
        {
            Description = "The format",
            DefaultValueFactory = _ => "csv",
            HelpName = "csv|jsonl",
        };
        Command command = new("export", "Print a run's rows in index order") { folder, table, format };
        command.SetAction(parsed =>
        {
            string chosen = parsed.GetValue(format) is "csv" or "jsonl"
                ? parsed.GetValue(format)!
                : throw new InputException(Spelling.Unknown("format", parsed.GetValue(format)!, ["csv", "jsonl"]));
            var run = new StoredRun(parsed.GetValue(folder)!);
            var schema = run.Table(parsed.GetValue(table)!);
            if (run.Done < run.Shape.Points)
            {
                Terminal.Say(
                    $"note: the run is not finished; these are the rows of {run.Done:n0} of {run.Shape.Points:n0} points"
                );
            }

            using var output = Terminal.Results();
            Terminal.EndWhenOutputCloses();
            (
                chosen == "csv"
                    ? TextExport.Csv
                    : (Action<TableSchema, IEnumerable<(RowBuffer, int, int)>, TextWriter>)TextExport.JsonLines
            )(schema, run.InOrder(schema), output);
        });
        return command;
    }
}
