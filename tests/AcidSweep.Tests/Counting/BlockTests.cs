using AcidSweep.Counting;

namespace AcidSweep.Tests;

/// <summary>Points across the lanes, against the solvers that take one point at a time.</summary>
public class BlockTests
{
    /// <summary>A second output keeps a study away from blocks.</summary>
    private const string OneAtATime = "'outputs': ['information_rate', 'mean_intensity']";
    private const string Gradient = "'derivatives': {'wrt': ['gain', 'k_on', 'k_off']}";
    private const string WideRates =
        "k_on={'from':1e-5,'to':1e4,'scale':'log'} k_off={'from':1e-5,'to':1e4,'scale':'log'}";
    private const string Gains = "gain={'from':0.5,'to':3}";
    private const string Darks = "dark={'from':1e-6,'to':1e3,'scale':'log'}";
    private const string Splits = "split={'from':0.001,'to':0.999}";

    [Theory]
    [InlineData("telegraph", "dark=0", 1e-9)]
    [InlineData("telegraph", Darks, 1e-9)]
    [InlineData("telegraph", Darks, 1e-4)]
    [InlineData("donsoff", Splits, 1e-9)]
    [InlineData("donsoff", Splits, 1e-4)]
    public void Values_are_within_their_errors_of_finer_ones(string model, string further, double tolerance)
    {
        var rows = Sample(model, further, $"'tolerance': {tolerance}");
        var finer = Sample(model, further, $"'tolerance': {tolerance / 1000}, {OneAtATime}");
        var single = Sample(model, further, $"'tolerance': {tolerance}, {OneAtATime}");
        foreach (var (row, reference, alike) in rows.Zip(finer, single))
        {
            Near(reference.Rate, row.Rate, row.Error + reference.Error, row);
            if (row.Status == "ok" || alike.Status == "ok")
            {
                Assert.InRange(row.Ok().Error, 0, tolerance * Math.Max(row.Rate, 1e-3 * row["gain"]));
            }
        }
    }

    [Fact]
    public void Slopes_have_the_values_errors_and_statuses_of_single_points()
    {
        var rows = Sample("telegraph", "dark=0", $"'errors': true, {Gradient}");
        var single = Sample("telegraph", "dark=0", $"'errors': true, {Gradient}, {OneAtATime}");
        foreach (var (row, reference) in rows.Zip(single))
        {
            Assert.Equal(reference.Status, row.Status);
            Assert.Equal(row.Error, row["information_rate_error"]);
            foreach (string slope in (string[])["d_gain", "d_k_on", "d_k_off"])
            {
                Near(reference[slope], row[slope], reference[slope + "_error"], row);
                Relative(reference[slope + "_error"], row[slope + "_error"], 1e-9, row);
            }
        }
    }

    [Theory]
    [InlineData("telegraph", "dark=[0,0.1,-1,30]", "")]
    [InlineData("telegraph", "dark=[0,0.1]", Gradient)]
    [InlineData("donsoff", "split=[0.5,0.01,2]", "")]
    public void A_points_bits_do_not_depend_on_its_neighbours(string model, string further, string keys)
    {
        const string Rates = "[1e-70,0.001,0,1,0.03,-1,200,1e-9,7]";
        var job = Parse(StudyOf(model, $"k_on={Rates} k_off={Rates} {further}", keys));
        var together = Solve(job);
        using var solver = job.CreateSolver();
        for (int index = together.Length - 1; index >= 0; index--)
        {
            using var alone = solver.Solve(IndexRange.Of(index), TimeSpan.MaxValue, default);
            Assert.Equal(together[index].Cells, Results.Row(alone.MainTable, 0));
        }
    }

    [Theory]
    [InlineData("telegraph", 0, false)]
    [InlineData("telegraph", 0, true)]
    [InlineData("telegraph", 0.1, false)]
    [InlineData("donsoff", 0, false)]
    public void Usual_points_are_not_declined_and_both_widths_give_the_same_bits(
        string model,
        double dark,
        bool withSlope
    )
    {
        var wide = SolveGrid<Lanes>(model, dark, withSlope);
        var narrow = SolveGrid<NarrowLanes>(model, dark, withSlope);
        int last = withSlope ? 1 : 0;
        Assert.DoesNotContain(double.NaN, wide.Values[..wide.Count].ToArray());
        Assert.Equal(wide.Result(last)[..wide.Count], narrow.Result(last)[..wide.Count]);
        Assert.Equal(wide.Error(last)[..wide.Count], narrow.Error(last)[..wide.Count]);
    }

    [Theory]
    [InlineData("'k_on': [1, 2, 3], 'gain': [1, 0, 2], 'k_off': {'from': 1, 'to': 2, 'count': 301}", "")]
    [InlineData("'k_on': [1, 2, 3], 'tau': {'from': 1, 'to': 2, 'count': 301}, 'k_off': '1 / tau'", "")]
    [InlineData("'k_on': [1, 2], 'k_off': {'from': 1, 'to': 2, 'count': 150}", "'replicates': 2,")]
    public void Rows_have_the_parameters_of_their_indices(string parameters, string keys)
    {
        string study = $"{{'model': 'telegraph', 'parameters': {{{parameters}}}, {keys}";
        foreach (var (row, reference) in Solve(study + "}").Zip(Solve(study + OneAtATime + "}")))
        {
            var given = row.Cells.Where(cell => cell.Key is not ("information_rate" or "error_estimate"));
            Assert.All(given, cell => Assert.Equal(reference.Cells[cell.Key], cell.Value));
            Near(reference.Rate, row.Rate, row.Error);
        }
    }

    private static Row[] Sample(string model, string further, string keys) =>
        Solve(StudyOf(model, $"{WideRates} {Gains} {further}", $"'design': {{'type': 'sobol', 'count': 700}}, {keys}"));

    private static PointBlock SolveGrid<T>(string model, double dark, bool withSlope)
        where T : unmanaged, ILanes<T>
    {
        const int Side = 21;
        var request = new ModelRequest([CountingOutput.InformationRate]);
        IBlockEvaluator evaluator =
            model == "telegraph" ? new TelegraphEvaluator<T>(new(), request) : new DonsoffEvaluator<T>(new(), request);
        var block = new PointBlock(5, [0, 1, 2, 3, 4], withSlope ? [BinaryInputModel.KOff] : [])
        {
            Count = Side * Side,
        };
        for (int point = 0; point < block.Count; point++)
        {
            block.Parameter(BinaryInputModel.KOn)[point] = RateAt(point / Side);
            block.Parameter(BinaryInputModel.KOff)[point] = RateAt(point % Side);
        }

        block.Parameter(BinaryInputModel.Dark).Fill(dark);
        block.Parameter(BinaryInputModel.Gain).Fill(1);
        block.Parameter(DonsoffModel.Split).Fill(0.5);
        evaluator.Evaluate(block);
        return block;

        static double RateAt(int position) => 0.01 * Math.Pow(1000, position / (Side - 1.0));
    }
}
