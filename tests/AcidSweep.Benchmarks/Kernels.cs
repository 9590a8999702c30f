using System.Runtime.Intrinsics;
using AcidSweep.Counting;
using MathNet.Numerics.LinearAlgebra;
using static AcidSweep.Benchmarks.Program;

namespace AcidSweep.Benchmarks;

/// <summary>Seconds a point, on one thread.</summary>
internal static class Kernels
{
    private const int Side = 40;
    private static readonly double[] Rates =
    [
        .. Enumerable.Range(0, Side).Select(i => Math.Pow(10, -2 + (3.0 * i / (Side - 1)))),
    ];

    public static Dictionary<string, double> Models()
    {
        Dictionary<string, double> figures = [];
        foreach (
            var (name, model, dark) in new (string, ModelDefinition, double)[]
            {
                ("telegraph", new TelegraphModel(), 0),
                ("dark", new TelegraphModel(), 0.1),
                ("donsoff", new DonsoffModel(), 0),
            }
        )
        {
            using var evaluator = model.CreateEvaluator(new(["information_rate"]));
            figures[name] = PerPoint<Real>(evaluator, model, dark, 0, 0);
            figures[name + " gradient"] = PerPoint(evaluator, model, dark, Dual.Seed(0), Dual.Seed(1));
            foreach (
                var (suffix, more) in new[]
                {
                    (" row", ""),
                    (" gradient row", """ "derivatives": {"wrt": ["k_on", "k_off"]} """),
                }
            )
            {
                var study = Read(RateGrid(model.Name, Side, dark, more));
                figures[name + suffix] = Fastest(() => Solve(study), 1) / (Side * Side);
            }
        }

        var lanes = (ILaneEvaluator)new TelegraphModel().CreateEvaluator(new(["information_rate"]));
        figures["telegraph lanes"] =
            Fastest(() =>
            {
                foreach (double on in Rates)
                {
                    foreach (var off in Lanes.Over(Rates))
                    {
                        lanes.EvaluateLanes([on, off, 0, 1], out _, out _);
                    }
                }
            }) / (Side * Side);
        return figures;
    }

    public static Dictionary<string, double> CapacityMap()
    {
        const string Range = """{"from": 0.01, "to": 10, "count": 100, "scale": "log"}""";
        var study = Read(
            $$"""
            {"kind": "optimize", "model": "telegraph", "maximize": "information_rate", "parameters": {"r_on": {{Range}}, "r_off": {{Range}} },
             "over": {"k_on": {"max": "r_on"}, "k_off": {"max": "r_off"} } }
            """
        );
        using var solver = study.CreateSolver();
        double[] evaluations =
        [
            .. Enumerable
                .Range(0, 10_000)
                .Select(i =>
                    solver
                        .Solve(new(i, i + 1), default, default)
                        .Tables[0]
                        .Numbers(study.Shape.Tables[0].Find("evaluations"))[0]
                )
                .Order(),
        ];
        return new()
        {
            ["point"] = Fastest(() => Solve(study), 3) / 10_000,
            ["median evaluations"] = evaluations[5_000],
        };
    }

    public static Dictionary<string, double> Factorization()
    {
        const int Size = 24,
            Repeats = 100;
        var (workspace, matrix, right) = (
            new Workspace(),
            Matrix<double>.Build.Random(Size, Size, 1),
            Vector<double>.Build.Random(Size, 2)
        );
        double[] rows = matrix.ToRowMajorArray(),
            solution = new double[Size];
        return new()
        {
            ["ours"] = Fastest(() => Repeat(Repeats, Ours)) / Repeats,
            ["library"] = Fastest(() => Repeat(Repeats, () => matrix.LU().Solve(right))) / Repeats,
        };

        void Ours()
        {
            workspace.Mark = 0;
            var lu = new DenseLu(Size, workspace);
            rows.CopyTo(Lanes.Flatten(lu.Rows));
            right.AsArray().CopyTo(solution, 0);
            lu.Factor();
            lu.SolveTransposed(solution);
        }
    }

    public static Dictionary<string, double> Functions()
    {
        double[] values = [.. Enumerable.Range(1, 4096).Select(i => i / 100.0)];
        return new()
        {
            ["ours"] = Fastest(() => Repeat(20, () => Map(true))) / (20 * 4096),
            ["library"] = Fastest(() => Repeat(20, () => Map(false))) / (20 * 4096),
        };

        void Map(bool ours)
        {
            foreach (ref var x in Lanes.Over(values))
            {
                x = ours ? Lanes.Exp(Lanes.Log(x)) : new(Vector512.Exp(Vector512.Log(x.Vector)));
            }
        }
    }

    /// <summary>The seconds of one vector multiply-add and of one vector division, when nothing waits for them.</summary>
    public static Dictionary<string, double> MachineLimit()
    {
        const int Steps = 100_000;
        double sink = 0;
        return new()
        {
            ["multiply-add"] = Fastest(() => sink += Chains(divide: false)) / (10 * Steps),
            ["division"] = Fastest(() => sink += Chains(divide: true)) / (10 * Steps),
        };

        static double Chains(bool divide)
        {
            Lanes k = 0.9999999,
                a = 1,
                b = 2,
                c = 3,
                d = 4,
                e = 5,
                f = 6,
                g = 7,
                h = 8,
                i = 9,
                j = 10;
            for (int step = 0; step < Steps && divide; step++)
            {
                (a, b, c, d, e, f, g, h, i, j) = (a / k, b / k, c / k, d / k, e / k, f / k, g / k, h / k, i / k, j / k);
            }

            for (int step = 0; step < Steps && !divide; step++)
            {
                (a, b, c, d, e) = (
                    Lanes.MultiplyAdd(a, k, k),
                    Lanes.MultiplyAdd(b, k, k),
                    Lanes.MultiplyAdd(c, k, k),
                    Lanes.MultiplyAdd(d, k, k),
                    Lanes.MultiplyAdd(e, k, k)
                );
                (f, g, h, i, j) = (
                    Lanes.MultiplyAdd(f, k, k),
                    Lanes.MultiplyAdd(g, k, k),
                    Lanes.MultiplyAdd(h, k, k),
                    Lanes.MultiplyAdd(i, k, k),
                    Lanes.MultiplyAdd(j, k, k)
                );
            }

            return (a + b + c + d + e + f + g + h + i + j).Sum();
        }
    }

    private static void Repeat(int times, Action action)
    {
        for (int i = 0; i < times; i++)
        {
            action();
        }
    }

    private static double PerPoint<T>(Evaluator evaluator, ModelDefinition model, double dark, T onSeed, T offSeed)
        where T : unmanaged, IScalar<T>
    {
        T[] parameters =
            [.. model.Parameters.Select(T (parameter) => parameter.Name == "dark" ? dark : parameter.Default ?? 0)],
            output = new T[1];
        return Fastest(() =>
            {
                for (int i = 0; i < Side * Side; i++)
                {
                    (parameters[0], parameters[1]) = (onSeed + Rates[i / Side], offSeed + Rates[i % Side]);
                    _ = evaluator.Evaluate<T>(parameters, output, default).IsOk
                        ? 0
                        : throw new InvalidOperationException("a point did not converge");
                }
            }) / (Side * Side);
    }
}
