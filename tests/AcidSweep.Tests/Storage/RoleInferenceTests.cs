using System.Text.Json;
using AcidSweep.Storage;

namespace AcidSweep.Tests;

/// <summary>
/// Where nothing is renamed, today's columns are release 0.1.0's, so their roles must be found again.
/// </summary>
public class RoleInferenceTests
{
    private const string Rates = "'parameters': {'k_on': [1, 2], 'k_off': 1}";

    private static readonly string[] Kinds =
    [
        $"{Rates}, 'outputs': ['mean_intensity', 'information_rate'], 'derivatives': {{'wrt': 'k_on'}}",
        $"{Rates}, 'kind': 'distribution'",
        $"{Rates}, 'kind': 'simulate', 'duration': 1, 'at': [1]",
        $"{Rates}, 'kind': 'filter', 'events': 'times', 'at': [1]",
        "'kind': 'optimize', 'maximize': 'mean_intensity', 'outputs': ['information_rate'], "
            + "'parameters': {'r': [1, 2]}, 'over': {'k_on': {'max': 'r'}, 'k_off': {'max': 1}}",
        "'kind': 'optimize', 'minimize': '-mean_phi', 'subject_to': ['k_on <= 3'], "
            + "'parameters': {'k_off': '2 * k_on', 'dark': [0, 1]}, 'over': {'k_on': {}}",
    ];

    [Theory]
    [InlineData("a")]
    [InlineData("a b")]
    [InlineData("a a_mean")]
    [InlineData("a_mean a")]
    [InlineData("slow slow_k slow_p")]
    [InlineData("k a_d b")]
    public void Labels_that_start_alike_are_told_apart(string labels)
    {
        string models = string.Join(',', labels.Split(' ').Select(label => $"'{label}': 'telegraph'"));
        foreach (string kind in Kinds)
        {
            var job = Parse($"{{'models': {{{models}}}, {kind}}}", TextFile("times", "1\n2\n"));
            Assert.All(job.Plan.Notes, note => Assert.StartsWith("times: read 2 events", note));
            Assert.Equal(RolesOf(job.Shape), RolesOf(Inferred(job)));
        }
    }

    [Theory]
    [InlineData("'a': {'type': 'formula', 'outputs': {'message': 'x^2'}}", "message", "")]
    [InlineData(
        "'': {'type': 'formula', 'outputs': {'y': 'x'}}, 'b': {'type': 'formula', 'outputs': {'y': '-x'}}",
        "y",
        ""
    )]
    [InlineData(
        "'b': {'type': 'formula', 'outputs': {'z': 'x*y'}}, 'a': {'type': 'formula', 'outputs': {'y': 'x'}}",
        "y",
        "'y': 2"
    )]
    public void An_odd_optimization_still_gets_its_report(string models, string objective, string parameters)
    {
        var job = Parse(
            $"{{'kind': 'optimize', 'models': {{{models}}}, 'minimize': '{objective}', "
                + $"'parameters': {{{parameters}}}, 'over': {{'x': {{}}}}}}"
        );
        var paths = BuiltIns.Catalog.ReportOf(Inferred(job)).Figures.OfType<SearchPaths>().Single();
        Assert.Equal(objective, paths.Objective.Name);
    }

    private static StudyShape Inferred(Job job)
    {
        var tables = job.Shape.Tables.Select(table =>
            table with
            {
                Columns = [.. Released(table).Select(WithoutRole)],
            }
        );
        return RoleInference.Complete(job.Shape with { Tables = [.. tables] }, JsonElement.Parse(job.Source.Json));

        static Column WithoutRole(Column column) => new(column.Name, column.Type, column.Unit);
    }

    /// <summary>No folder without roles has the optional columns.</summary>
    private static IEnumerable<Column> Released(TableSchema table) =>
        table.Columns.Where(column => column.Optional is not true);

    private static IEnumerable<string> RolesOf(StudyShape shape) =>
        from table in shape.Tables
        from column in Released(table)
        select $"{column.Name}: {column.Role} {column.Quantity} {column.Model}";
}
