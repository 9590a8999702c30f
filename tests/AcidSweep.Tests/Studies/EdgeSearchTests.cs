namespace AcidSweep.Tests;

/// <summary>Searches across the lanes, against the general optimizer.</summary>
public class EdgeSearchTests
{
    /// <summary>A search with a budget keeps a ledger, and so does not go by blocks.</summary>
    private const string General = "'max_evaluations': 10000";
    private const string Limits = "{'from':1e-4,'to':1e3,'count':23,'scale':'log'}";
    private const string Box = "'k_on': {'max': 'r_on'}, 'k_off': {'max': 'r_off'}";

    [Theory]
    [InlineData("maximize", Box)]
    [InlineData("maximize", "'k_on': {'max': 'r_on', 'min': 'r_on / 3'}, 'k_off': {'min': 'r_off'}")]
    [InlineData("maximize", "'k_on': {'max': 'r_on', 'start': 'r_on / 50'}, 'k_off': {'min': 'r_off', 'max': 'r_off'}")]
    [InlineData("minimize", "'k_on': {'max': 'r_on', 'min': 'r_on / 9'}, 'k_off': {'min': 'r_off', 'max': 1}")]
    public void Optima_are_those_of_the_general_optimizer(string goal, string over)
    {
        foreach (var (row, general) in Solve(MapOf(goal, over)).Zip(Solve(MapOf(goal, over, General))))
        {
            foreach (string column in (string[])["status", "active", "stopped", "local_optima", "method"])
            {
                Assert.True(Equals(general.Cells[column], row.Cells[column]), $"{row} against {general}");
            }

            if (row.Status == "ok")
            {
                Relative(general.Rate, row.Rate, 1e-10, row);
                foreach (string rate in (string[])["k_on", "k_off"])
                {
                    // A multiplier is a slope, and moves with the optimum by the objective's curvature.
                    Relative(general[rate], row[rate], 1e-6, row);
                    Near(general["multiplier_" + rate], row["multiplier_" + rate], 1e-7 * row.Rate / row[rate], row);
                }
            }
        }
    }

    [Fact]
    public void A_path_climbs_to_its_optimum_whatever_its_neighbours_are()
    {
        var job = Parse(MapOf("maximize", Box));
        var paths = Solve(job, table: 1).ToLookup(step => step["index"]);
        using var solver = job.CreateSolver();
        foreach (var (index, row) in Solve(job).Index())
        {
            Row[] path = [.. paths[index]];
            Assert.Equal(Enumerable.Range(0, path.Length), path.Select(step => (int)step["step"]));
            Assert.All(path.Zip(path.Skip(1)), pair => Assert.True(pair.Second.Rate >= pair.First.Rate * (1 - 1e-10)));
            Assert.Equal((row["k_on"], row["k_off"], row.Rate), (path[^1]["k_on"], path[^1]["k_off"], path[^1].Rate));

            using var alone = solver.Solve(IndexRange.Of(index), TimeSpan.MaxValue, default);
            Assert.Equal(row.Cells, Results.Row(alone.MainTable, 0));
        }
    }

    private static string MapOf(string goal, string over, string more = "") =>
        StudyOf(
            "telegraph",
            $"r_on={Limits} r_off={Limits}",
            $"'kind': 'optimize', '{goal}': 'information_rate', 'over': {{{over}}}, {more}"
        );
}
