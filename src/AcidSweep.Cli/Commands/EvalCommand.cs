using System.Text.Json;
using AcidSweep.Formats;
using AcidSweep.Storage;

namespace AcidSweep.Cli;

/// <summary>One point, as a study of one row, without actors or files.</summary>
internal static class EvalCommand
{
    public const string JsonDescription = "Print one JSON object with the columns of a result row";

    private const string Name = "eval";

    public static Command Create()
    {
        Argument<string> model = new("MODEL") { Description = "A model's name, or its JSON object" };
        Argument<string[]> values = new("name=value") { Description = "Its parameters, as numbers or expressions" };
        Option<string[]> overrides = new("--set")
        {
            Description = "Set a key of the study, as in tolerance=1e-6 or outputs=NAME",
            HelpName = "KEY=VALUE",
        };
        Option<bool> json = new("--json") { Description = JsonDescription };
        Command command = new(Name, "Compute one point") { model, values, overrides, json };
        command.SetAction(parsed =>
        {
            var source = StudyOf(
                parsed.GetValue(model)!,
                parsed.GetValue(values) ?? [],
                parsed.GetValue(overrides) ?? []
            );
            return Evaluate(source, parsed.GetValue(json));
        });
        return command;
    }

    private static StudySource StudyOf(string model, string[] values, string[] overrides)
    {
        var root = new StudyNode(JsonValueKind.Object, Name, key: "");
        var parameters = new StudyNode(JsonValueKind.Object, Name, "parameters");
        root.Children.Add(StudyJson.Value(model, Name, "model"));
        root.Children.Add(parameters);
        foreach (string assignment in values)
        {
            parameters.Children.Add(Parameter(assignment, parameters));
        }

        foreach (string assignment in overrides)
        {
            StudyJson.Set(root, assignment);
        }

        return new(root, Name, Environment.CurrentDirectory);
    }

    private static StudyNode Parameter(string assignment, StudyNode earlier)
    {
        string place = Spelling.Shorten(assignment);
        if (assignment.Split('=', 2) is not [{ Length: > 0 } name, var text])
        {
            string alternatives = assignment.StartsWith('-') ? ", --json or --set" : "";
            throw new InputException($"{place}: expected name=value{alternatives}");
        }

        if (earlier[name] is { } first)
        {
            throw new InputException($"{place}: the parameter '{name}' is also given as {first.Place}");
        }

        return StudyJson.Value(text, place, name);
    }

    private static int Evaluate(StudySource source, bool json)
    {
        var job = StudyLoader.BuiltIn.Read(source);
        if (job.Shape is not { Points: 1, Kind: Study.DefaultKind })
        {
            throw new InputException(
                "eval computes one point of a sweep; for more, write a study file and use 'acidsweep run'"
            );
        }

        source.Notes.ForEach(note => Terminal.Say($"note: {note}"));
        return Print(job, index: 0, json);
    }

    /// <summary>Solves one point of a sweep, prints its row, and returns the exit code.</summary>
    public static int Print(Job job, long index, bool json)
    {
        using var solver = job.CreateSolver();
        var rows = solver.Solve(IndexRange.Of(index), TimeSpan.MaxValue, CancellationToken.None).Tables[0];
        using var output = Terminal.Results();
        if (json)
        {
            TextExport.JsonLines(rows.Schema, [(rows, 0, 1)], output);
        }
        else
        {
            PrintCells(rows, output);
        }

        string? status = rows.Texts(rows.Schema.Find(TableSchema.Status.Name))[0];
        return status == Outcome.OkName ? ExitCode.Ok : ExitCode.SomeRowsNotOk;
    }

    private static void PrintCells(RowBuffer rows, TextWriter output)
    {
        List<string[]> named = [];
        for (int column = 0; column < rows.Schema.Columns.Count; column++)
        {
            string cell = TextExport.Cell(rows, row: 0, column);
            if (cell.Length > 0)
            {
                named.Add([rows.Schema.Columns[column].Name, cell]);
            }
        }

        foreach (string line in Terminal.Columns(named, indent: ""))
        {
            output.WriteLine(line);
        }
    }
}
