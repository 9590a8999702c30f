using System.Text.Json;
using AcidSweep.Formats;
using AcidSweep.Numerics;
using AcidSweep.Storage;
using AcidSweep.Studies;

namespace AcidSweep.Cli;

/// <summary>One point, as a study of one row, without actors or files.</summary>
internal static class EvalCommand
{
    public static Command Create()
    {
        Argument<string> model = new("MODEL") { Description = "A model's name, or its JSON object" };
        Argument<string[]> values = new("name=value") { Description = "Its parameters, as numbers or expressions" };
        Option<string[]> overrides = new("--set")
        {
            Description = "Set a key of the study, as in method=grid or outputs=mean_phi",
            HelpName = "KEY=VALUE",
        };
        Option<bool> json = new("--json") { Description = "Print one JSON object with the columns of a result row" };
        Command command = new("eval", "Compute one point") { model, values, overrides, json };
        command.SetAction(parsed =>
            Evaluate(
                parsed.GetValue(model)!,
                parsed.GetValue(values) ?? [],
                parsed.GetValue(overrides) ?? [],
                parsed.GetValue(json)
            )
        );
        return command;
    }

    /// <summary>Most of an eval's time goes to loading and compiling code. Another core does that for the solver while this one reads the command line.</summary>
    public static void WarmUp() =>
        new Thread(() =>
        {
            using var evaluator = new Counting.TelegraphModel().CreateEvaluator(new(["information_rate"]));
            using var rows = new RowBuffer(new(TableSchema.Main, TableSchema.OutcomeColumns));
            foreach (double dark in (double[])[0, 1])
            {
                rows.Set(rows.Add(0), evaluator.Evaluate<Real>([1, 1, dark, 1], new Real[1], default));
            }
        })
        {
            IsBackground = true,
        }.Start();

    private static int Evaluate(string model, string[] values, string[] overrides, bool json)
    {
        StudyNode root = new(JsonValueKind.Object, "eval", ""),
            parameters = new(JsonValueKind.Object, "eval", "parameters");
        root.Children.AddRange([StudyJson.Value(model, "eval", "model"), parameters]);
        foreach (string assignment in values)
        {
            parameters.Children.Add(
                assignment.Split('=', 2) is [{ Length: > 0 } name, var text]
                    ? StudyJson.Value(text, Spelling.Shorten(assignment), name)
                    : throw new InputException(
                        $"{assignment}: expected name=value{(assignment.StartsWith('-') ? ", --json or --set" : "")}"
                    )
            );
        }

        Array.ForEach(overrides, assignment => StudyJson.Set(root, assignment));
        var study = Study.Read(new(root, "eval", Environment.CurrentDirectory), BuiltInModels.All);
        if (study.Shape is not { Points: 1, Kind: "sweep" })
        {
            throw new InputException(
                "eval computes one point of a sweep; for more, write a study file and use 'acidsweep run'"
            );
        }

        using var solver = study.CreateSolver();
        var rows = solver.Solve(new(0, 1), TimeSpan.MaxValue, default).Tables[0];
        using var output = Terminal.Results();
        if (json)
        {
            TextExport.JsonLines(rows.Schema, [(rows, 0, 1)], output);
        }

        foreach (
            string line in json
                ? []
                : Terminal.Columns(
                    rows.Schema.Columns.Select((column, i) => new[] { column.Name, TextExport.Cell(rows, 0, i) })
                        .Where(cells => cells[1].Length > 0),
                    ""
                )
        )
        {
            output.WriteLine(line);
        }

        return rows.Texts(rows.Schema.Find("status"))[0] == "ok" ? ExitCode.Ok : ExitCode.SomeRowsNotOk;
    }
}
