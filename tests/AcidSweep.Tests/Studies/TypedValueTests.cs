namespace AcidSweep.Tests;

/// <summary>The types and values of parameters, from lists, ranges, designs and tables.</summary>
public class TypedValueTests
{
    private const string Program = "{'type': 'command', 'run': ['unused'], 'outputs': ['y']}";
    private const string Formula = "{'type': 'formula', 'outputs': {'y': 'n'}}";

    [Theory]
    [InlineData("['euler', '1/3']", "Text: euler 1/3")]
    [InlineData("['1/4', 'pi - pi']", "Number: 0.25 0")]
    [InlineData("{'choices': ['1e3', '1.10']}", "Text: 1e3 1.10")]
    [InlineData("{'list': ['007']}", "Text: 007")]
    [InlineData("[true, false]", "Flag: true false")]
    [InlineData("false", "Flag: false")]
    [InlineData("[1, 2.0]", "Number: 1 2")]
    [InlineData("[9007199254740993, -9223372036854775808]", "Integer: 9007199254740993 -9223372036854775808")]
    [InlineData("[602214076000000000000000]", "Number: 6.02214076e+23")]
    [InlineData("{'from': 1, 'to': 10, 'count': 8, 'scale': 'log', 'type': 'integer'}", "Integer: 1 2 3 4 5 7 10")]
    [InlineData("{'from': 2, 'to': -1, 'count': 1000000000, 'type': 'integer'}", "Integer: 2 1 0 -1")]
    [InlineData("{'from': 0, 'to': 5, 'step': 2.5, 'type': 'integer'}", "Integer: 0 3 5")]
    public void Values_have_the_type_that_they_are_written_in(string values, string expected) =>
        Assert.Equal(expected, Described(Parse($"{{'model': {Program}, 'parameters': {{'n': {values}}}}}"), "n"));

    [Theory]
    [InlineData(Formula, "[9007199254740993, 1234567890123456789]", "which the model 'formula' would round")]
    [InlineData(Formula, "['a', 'b']", "must be a number for the model 'formula'")]
    [InlineData(Program, "[18446744073709551615]", "cannot hold 18446744073709551615 exactly")]
    [InlineData(Program, "[0.5, 9007199254740993]", "cannot hold 9007199254740993 exactly")]
    [InlineData(Program, "{'from': 0, 'to': 9007199254740993, 'count': 2, 'type': 'integer'}", "only below 2^53")]
    [InlineData(Program, "['a'], 'm': '2 * n'", "must be a number for an expression")]
    [InlineData(Program, "[true, 2]", "must be a number")]
    [InlineData(Program, "'rk4'", "text goes in a list")]
    public void A_value_that_would_not_arrive_as_it_is_written_is_refused(string model, string values, string cause) =>
        Assert.Contains(cause, Refusal($"{{'model': {model}, 'parameters': {{'n': {values}}}}}"));

    [Fact]
    public void A_rate_stays_a_real_number_however_it_is_written() =>
        Assert.Equal("Number: 1 2", Described(Parse(StudyOf("telegraph", "k_on=[1,2] k_off=1")), "k_on"));

    [Fact]
    public void Studies_whose_integers_differ_in_the_last_digit_are_different() =>
        Assert.NotEqual(
            Parse(StudyOf(Program, "n=9007199254740993")).Source.Fingerprint,
            Parse(StudyOf(Program, "n=9007199254740992")).Source.Fingerprint
        );

    [Theory]
    [InlineData("n,x\nTRUE,1\nFalse,2", "Flag: true false")]
    [InlineData("n,x\n-3,1\n4,2", "Integer: -3 4")]
    [InlineData("n,x\n-9007199254740993,1\n4,2", "Integer: -9007199254740993 4")]
    [InlineData("n,x\n18446744073709551615,1\n4,2", "Text: 18446744073709551615 4")]
    [InlineData("n,x\n007,1\n12,2", "Text: 007 12")]
    [InlineData("n,x\n1.0,1\n4,2", "Number: 1 4")]
    [InlineData("n\neuler\nrk4", "Text: euler rk4")]
    [InlineData("n;mesh\neuler;coarse\nrk4;fine", "Text: euler rk4")]
    [InlineData("Run three, in May\nn,x\n1,1\n2,2", "Integer: 1 2")]
    public void A_tables_columns_have_the_types_that_they_are_written_in(string table, string expected)
    {
        string study = $"{{'model': {Program}, 'design': {{'type': 'table', 'file': 't.csv'}}}}";
        Assert.Equal(expected, Described(Parse(study, TextFile("t.csv", table)), "n"));
    }

    [Theory]
    [InlineData("sobol", 0)]
    [InlineData("latin-hypercube", 0)]
    [InlineData("random", 80)]
    public void A_design_samples_choices_and_integers_evenly(string design, int slack)
    {
        var job = Parse(
            StudyOf(
                Program,
                "s={'choices':['a','b','c','d']} n={'from':1,'to':4,'type':'integer'} each=[true,false]",
                $"'design': {{'type': '{design}', 'count': 1024}}"
            )
        );

        foreach (string name in (string[])["s", "n"])
        {
            var counts = Cells(job, name).CountBy(cell => cell).ToArray();
            Assert.Equal(4, counts.Length);
            Assert.All(counts, count => Near(512, count.Value, slack));
        }
    }

    [Fact]
    public void Every_replicate_has_its_own_seed_whatever_the_order_or_the_other_points()
    {
        var small = Seeds("x=[1,2] s=['a','b']", "'replicates': 50");
        var large = Seeds("s=['c','b','a'] x=[2.0,0.5,1.0000000000000002]", "'replicates': 60");

        Assert.Equal(540, large.Values.Distinct().Count());
        Assert.All(large.Values, seed => Assert.InRange(seed, 1, int.MaxValue));
        Assert.All(small, point => Assert.Equal(point.Value, large[point.Key]));
        Assert.Empty(small.Values.Intersect(Seeds("x=[1,2] s=['a','b']", "'replicates': 50, 'seed': 1").Values));

        // Results that were published must be reproducible by later releases.
        Assert.Equal([1822827490, 49348641], [small["1 a 0"], small["2 b 49"]]);

        static Dictionary<string, long> Seeds(string parameters, string more)
        {
            var job = Parse(StudyOf(Program, parameters, more));
            var points = Cells(job, "x").Zip(Cells(job, "s"), Cells(job, "replicate"));
            var names = points.Select(point =>
                FormattableString.Invariant($"{point.First.Number:g9} {point.Second} {point.Third}")
            );
            return names.Zip(Cells(job, "seed").Select(seed => seed.Integer)).ToDictionary();
        }
    }

    [Fact]
    public void A_simulated_replicate_draws_by_its_seed_and_not_by_its_index()
    {
        const string Simulated = "'method': 'monte-carlo', 'samples': 2000";
        var rows = Solve(StudyOf("telegraph", "k_on=[1,2] k_off=1", $"{Simulated}, 'replicates': 2"));

        Assert.Equal(4, rows.Select(row => row.Rate).Distinct().Count());
        Assert.Equal(
            rows[3].Rate,
            Eval("telegraph", "k_on=2 k_off=1", $"{Simulated}, 'seed': {rows[3].Cells["seed"]}").Rate
        );
    }

    private static string Described(Job job, string column) =>
        $"{job.Shape.Tables[0].Named(column).Type}: {string.Join(' ', Cells(job, column))}";

    /// <summary>A parameter's value at every point, for which no model has to run.</summary>
    private static List<TypedValue> Cells(Job job, string column)
    {
        using var solver = job.CreateSolver();
        int position = job.Shape.Tables[0].Find(column);
        return
        [
            .. Enumerable
                .Range(0, (int)job.Shape.Points)
                .Select(index => solver.Fail(index, "").MainTable.ValueAt(0, position)),
        ];
    }
}
