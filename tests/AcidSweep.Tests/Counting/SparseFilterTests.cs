namespace AcidSweep.Tests;

/// <summary>
/// The filter of a large chain, by its series and by its dense matrices, against that of the telegraph.
/// </summary>
public class SparseFilterTests : Scratch
{
    private const string Channel = "k_on=0.3 k_off=0.2 dark=0.1 gain=2";

    [Theory]
    [InlineData(5, 1)]
    [InlineData(5, 1e7)]
    [InlineData(50, 0.01)]
    [InlineData(50, 1e4)]
    [InlineData(300, 100)]
    public void Copies_of_a_state_change_neither_the_likelihood_nor_its_slopes(int copies, double mix)
    {
        var events = TextFile("t.txt", string.Join('\n', Enumerable.Range(1, 60).Select(i => Math.Pow(i, 1.5) / 3)));
        const string Keys = "'events': 't.txt', 'outputs': ['log_likelihood']";
        foreach (string keys in (string[])[Keys, $"{Keys}, 'derivatives': {{'wrt': ['k_on', 'dark']}}"])
        {
            var expected = Solve(StudyOf("telegraph", Channel, keys), events).Single().Ok();
            var row = Solve(StudyOf(Chains.CopiedTelegraph(copies), $"{Channel} mix={mix}", keys), events)
                .Single()
                .Ok();
            foreach (string column in row.Cells.Keys.Intersect(["log_likelihood", "d_k_on", "d_dark"]))
            {
                Relative(expected[column], row[column], 1e-11, column);
            }

            Near(expected["log_likelihood"], row["log_likelihood"], row.Error + expected.Error, row);
        }
    }

    [Fact]
    public void A_marginal_simulation_draws_the_same_events_from_copies()
    {
        const string Keys = "'kind': 'simulate', 'duration': 200, 'simulation': 'marginal'";
        var expected = Solve(StudyOf("telegraph", Channel, Keys));
        var rows = Solve(StudyOf(Chains.CopiedTelegraph(40), $"{Channel} mix=3", Keys));
        Assert.Equal(expected.Length, rows.Length);
        Nonempty.All(expected.Zip(rows), pair => Relative(pair.First["intensity"], pair.Second["intensity"], 1e-6));
    }
}
