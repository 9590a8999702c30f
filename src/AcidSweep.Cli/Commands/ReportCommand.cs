using AcidSweep.Reports;
using AcidSweep.Storage;

namespace AcidSweep.Cli;

internal static class ReportCommand
{
    public static Command Create()
    {
        Argument<string> folder = new("DIR") { Description = "A result folder, finished or not" };
        Command command = new("report", "Write DIR/report.html, and its figures as SVG and PNG") { folder };
        command.SetAction(parsed => Write(parsed.GetValue(folder)!));
        return command;
    }

    private static void Write(string folder)
    {
        var run = new StoredRun(folder);
        int figures = Report.Write(run, BuiltIns.Catalog.ReportOf(run.Shape));
        if (figures > 0 && Style.Font.Length == 0)
        {
            Terminal.Say(
                "warning: this machine has no fonts, so the figures have no labels; "
                    + "install one, such as fonts-liberation"
            );
        }

        string drawn = figures == 0 ? "" : $", and {Plural.Of(figures, "figure")} in {Path.Combine(folder, "figures")}";
        Terminal.Say($"Wrote {ReportFiles.Page(folder)}{drawn}");
    }
}
