using AcidSweep.Counting;
using AcidSweep.Formats;
using AcidSweep.Studies;

namespace AcidSweep.Tests;

/// <summary>
/// A kind, a model, a design and an optimizer that the product has never heard of need only a list entry.
/// </summary>
public class ExtensionTests
{
    private static readonly Catalog Extended = BuiltIns.Catalog with
    {
        Kinds = [.. BuiltIns.Catalog.Kinds, Catalog.Prototype<EchoStudy>()],
        Models = [.. BuiltIns.Catalog.Models, new FixedModel(new RefractoryModel(), "")],
        Designs = [.. BuiltIns.Catalog.Designs, Catalog.Prototype<DiagonalDesign>()],
        Optimizers = [.. BuiltIns.Catalog.Optimizers, new UpperCorner()],
    };

    [Fact]
    public void A_kind_gets_its_keys_read_checked_written_and_described_and_its_values_drawn()
    {
        const string Echo = "'kind': 'echo', 'of': 'k_on'";
        var job = Read(StudyOf("telegraph", "k_on=[1,2] k_off=1", $"{Echo}, 'negated': true"));
        Assert.Equal([-1, -2], Solve(job).Select(row => row["echo"]));
        var drawn = Assert.IsType<ValuesOverAxes>(Assert.Single(Extended.ReportOf(job.Shape).Figures));
        Assert.Equal("echo", drawn.Values.Single().Name);

        var typed = new EchoStudy
        {
            Model = "telegraph",
            Parameters = { ["k_on"] = Values.List(1, 2), ["k_off"] = 1 },
            Of = "k_on",
            Negated = true,
        };
        Assert.Equal(job.Source.Fingerprint, new StudyLoader(Extended).Prepare(typed).Source.Fingerprint);
        Assert.Contains("\"negated\"", new StudyFormat(Extended).Schema());
        var refusal = Assert.Throws<InputException>(() => Read(StudyOf("telegraph", "", $"{Echo},\n'negated': 1")));
        Assert.Equal("study.json, line 2: 'negated' must be true or false, not 1", refusal.Message);
    }

    [Fact]
    public void A_model_is_swept_on_a_design()
    {
        const string Design = "'design': {'type': 'diagonal', 'count': 2}";
        var rows = Solve(Read(StudyOf("refractory", "k_on={'from':0,'to':1} k_off={'from':1,'to':3}", Design)));
        Assert.Equal([(0.25, 1.5), (0.75, 2.5)], rows.Select(row => (row["k_on"], row["k_off"])));
        Assert.Equal(Eval("erlang", "k_on=0.25 k_off=1.5 off_stages=2").Ok().Rate, rows[0].Ok().Rate);
    }

    [Fact]
    public void An_optimizer_is_chosen_by_its_name()
    {
        const string Search = "'kind': 'optimize', 'minimize': 'y', 'over': {'x': {'min': -1, 'max': 3}}";
        const string Parabola = "{'type': 'formula', 'outputs': {'y': 'x^2'}}";
        Assert.Equal(3, Solve(Read(StudyOf(Parabola, "", $"{Search}, 'algorithm': 'corner'"))).Single()["x"]);
        Near(0, Solve(Read(StudyOf(Parabola, "", Search))).Single().Ok()["x"], 1e-8);
        Assert.Contains(
            "unknown algorithm 'corner'",
            Refusal(StudyOf(Parabola, "", $"{Search}, 'algorithm': 'corner'"))
        );
    }

    private static Job Read(string json) =>
        new StudyLoader(Extended).Parse(json.Replace('\'', '"'), "study.json", Repository);

    /// <summary>Copies a parameter into a column.</summary>
    private sealed class EchoStudy : Study
    {
        [Key("of", "The parameter.", Required = true)]
        public string Of { get; init; }

        [Key("negated", "Whether its sign is changed.")]
        public bool Negated { get; init; }

        internal override string Kind => "echo";

        internal override StudyPlan Plan(StudyContext context)
        {
            var planner = new Planner(this, context);
            int slot = planner.Space.SlotOf(Of, context.Place["of"]);
            var tables = planner.BeginTables();
            var echo = tables.Main.Number("echo", ColumnRole.Result);
            tables.Drawn.Add(echo);
            return tables.Finish(layout => new EchoSolver(layout, echo, slot, Negated ? -1 : 1));
        }
    }

    private sealed class EchoSolver(StudyLayout layout, NumberColumn echo, int slot, int sign) : PointSolver(layout, [])
    {
        protected override void SolvePoint(in PointContext point) =>
            echo.Write(AddRow(point.Index, Outcome.Ok("echo", error: 0)), sign * Values[slot]);
    }

    /// <summary>Two equal Off stages.</summary>
    private sealed class RefractoryModel : BinaryInputModel
    {
        public override string Name => "refractory";

        public override IReadOnlyList<Parameter> Parameters => SharedParameters;

        public override Chain<T> Build<T>(ReadOnlySpan<T> parameters, Workspace workspace)
        {
            var chain = Stages(parameters, offStages: 2, onStages: 1, workspace);
            chain[0, 1] = 2.0 * parameters[KOn];
            chain[1, 2] = 2.0 * parameters[KOn];
            chain[2, 0] = parameters[KOff];
            return chain;
        }
    }

    private sealed class DiagonalDesign : SampledDesign
    {
        internal override string Name => "diagonal";

        internal override double Fraction(ulong key, long sample, int dimension) => (sample + 0.5) / Count;
    }

    private sealed class UpperCorner : IOptimizer
    {
        public string Name => "corner";

        public Solution Minimize(IProblem problem, Sample start, IterateObserver observe) =>
            new(problem.Evaluate(problem.Upper), [], Verdict.Stalled);
    }
}
