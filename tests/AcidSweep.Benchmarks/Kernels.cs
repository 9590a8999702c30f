using AcidSweep.Counting;
using static AcidSweep.Benchmarks.Measuring;

namespace AcidSweep.Benchmarks;

/// <summary>Seconds a point, on one thread.</summary>
internal static class Kernels
{
    private const int Side = 40;
    private const int Points = Side * Side;

    /// <summary>A grid for whole rows is larger, so that setting up its solver does not count.</summary>
    private const int RowsSide = 200;
    private static readonly double[] GridRates = Rates(Side);
    private static readonly ModelRequest InformationRate = new([CountingOutput.InformationRate]);

    public static Dictionary<string, double> Models()
    {
        Dictionary<string, double> figures = [];
        Measure("telegraph", new TelegraphModel(), dark: 0);
        Measure("dark", new TelegraphModel(), dark: 0.1);
        Measure("donsoff", new DonsoffModel(), dark: 0);
        figures["telegraph block"] = PerPointOfBlocks(dark: 0);
        figures["dark block"] = PerPointOfBlocks(dark: 0.1);
        return figures;

        void Measure(string name, ModelDefinition model, double dark)
        {
            using var evaluator = model.CreateEvaluator(InformationRate);
            figures[name] = PerPoint<Real>(evaluator, model, dark, onSeed: 0, offSeed: 0);
            figures[$"{name} gradient"] = PerPoint(evaluator, model, dark, Dual.Seed(0), Dual.Seed(1));
            figures[$"{name} row"] = PerRow(RateGrid(model.Name, RowsSide, dark));
            figures[$"{name} gradient row"] = PerRow(
                RateGrid(model.Name, RowsSide, dark, new() { Wrt = ["k_on", "k_off"] })
            );
        }
    }

    public static Dictionary<string, double> CapacityMap()
    {
        const int MapSide = 100;
        const int MapPoints = MapSide * MapSide;
        var job = StudyLoader.BuiltIn.Prepare(
            new OptimizeStudy
            {
                Model = "telegraph",
                Maximize = CountingOutput.InformationRate,
                Parameters = { ["r_on"] = RateRange(MapSide), ["r_off"] = RateRange(MapSide) },
                Over =
                {
                    ["k_on"] = new() { Max = "r_on" },
                    ["k_off"] = new() { Max = "r_off" },
                },
            }
        );
        using var solver = job.CreateSolver();
        double[] evaluations = [.. Enumerable.Range(0, MapPoints).Select(EvaluationsAt).Order()];
        return new()
        {
            ["point"] = Fastest(() => Solve(job), seconds: 3) / MapPoints,
            ["median evaluations"] = evaluations[MapPoints / 2],
        };

        double EvaluationsAt(int index)
        {
            using var batch = solver.Solve(new(index, index + 1), TimeSpan.MaxValue, default);
            var rows = batch.Tables[0];
            return rows.Numbers(rows.Schema.Find("evaluations"))[0];
        }
    }

    private static double PerRow(Study study)
    {
        var job = StudyLoader.BuiltIn.Prepare(study);
        return Fastest(() => Solve(job), seconds: 1) / job.Shape.Points;
    }

    private static double PerPointOfBlocks(double dark)
    {
        var grid = new TelegraphGrid(Rates(RowsSide), dark);
        return Fastest(() => grid.Solve(new(0, RowsSide * RowsSide))) / (RowsSide * RowsSide);
    }

    private static double PerPoint<T>(Evaluator evaluator, ModelDefinition model, double dark, T onSeed, T offSeed)
        where T : unmanaged, IScalar<T>
    {
        T[] parameters = [.. model.Parameters.Select(T (parameter) => parameter.Default ?? 0)];
        parameters[BinaryInputModel.Dark] = dark;
        var output = new T[1];
        return Fastest(SolveGrid) / Points;

        void SolveGrid()
        {
            for (int i = 0; i < Points; i++)
            {
                parameters[BinaryInputModel.KOn] = onSeed + GridRates[i / Side];
                parameters[BinaryInputModel.KOff] = offSeed + GridRates[i % Side];
                if (!evaluator.Evaluate<T>(parameters, output, default).IsOk)
                {
                    throw new InvalidOperationException("a point did not converge");
                }
            }
        }
    }
}
