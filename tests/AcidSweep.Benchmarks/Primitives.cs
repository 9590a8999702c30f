using System.Runtime.Intrinsics;
using MathNet.Numerics.LinearAlgebra;
using static AcidSweep.Benchmarks.Measuring;

namespace AcidSweep.Benchmarks;

/// <summary>The hand-written primitives beside a library's, and the limits of the machine.</summary>
internal static class Primitives
{
    /// <summary>Enough chains that do not wait for each other to fill a core's vector units.</summary>
    private const int Chains = 10;
    private const int Steps = 100_000;

    public static Dictionary<string, double> Factorization()
    {
        const int Size = 24;
        const int Repeats = 100;
        var workspace = new Workspace();
        var matrix = Matrix<double>.Build.Random(Size, Size, seed: 1);
        var right = Vector<double>.Build.Random(Size, seed: 2);
        double[] rows = matrix.ToRowMajorArray();
        var solution = new double[Size];
        return new()
        {
            ["ours"] = FastestOfRepeated(Ours, Repeats),
            ["library"] = FastestOfRepeated(() => matrix.LU().Solve(right), Repeats),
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

    /// <summary>The seconds of one logarithm and one exponential.</summary>
    public static Dictionary<string, double> Functions()
    {
        const int Repeats = 20;
        double[] values = [.. Enumerable.Range(1, 4096).Select(i => i / 100.0)];
        return new()
        {
            ["ours"] = FastestOfRepeated(() => Map(ours: true), Repeats) / values.Length,
            ["library"] = FastestOfRepeated(() => Map(ours: false), Repeats) / values.Length,
        };

        void Map(bool ours)
        {
            foreach (ref var x in Lanes.Over(values))
            {
                x = ours ? Lanes.Exp(Lanes.Log(x)) : new(Vector512.Exp(Vector512.Log(x.Vector)));
            }
        }
    }

    /// <summary>
    /// The seconds of one vector multiply-add and of one vector division, when nothing waits for them.
    /// </summary>
    public static Dictionary<string, double> MachineLimit()
    {
        double sink = 0;
        return new()
        {
            ["multiply-add"] = Fastest(() => sink += RunChains<MultiplyAdd>()) / (Chains * Steps),
            ["division"] = Fastest(() => sink += RunChains<Division>()) / (Chains * Steps),
        };
    }

    /// <summary>The chains are locals, since only those stay in registers.</summary>
    private static double RunChains<TStep>()
        where TStep : struct, IStep
    {
        Lanes nearOne = 0.9999999;
        Lanes a = 1;
        Lanes b = 2;
        Lanes c = 3;
        Lanes d = 4;
        Lanes e = 5;
        Lanes f = 6;
        Lanes g = 7;
        Lanes h = 8;
        Lanes i = 9;
        Lanes j = 10;
        for (int step = 0; step < Steps; step++)
        {
            a = TStep.Apply(a, nearOne);
            b = TStep.Apply(b, nearOne);
            c = TStep.Apply(c, nearOne);
            d = TStep.Apply(d, nearOne);
            e = TStep.Apply(e, nearOne);
            f = TStep.Apply(f, nearOne);
            g = TStep.Apply(g, nearOne);
            h = TStep.Apply(h, nearOne);
            i = TStep.Apply(i, nearOne);
            j = TStep.Apply(j, nearOne);
        }

        return (a + b + c + d + e + f + g + h + i + j).Sum();
    }

    private interface IStep
    {
        static abstract Lanes Apply(Lanes x, Lanes k);
    }

    private readonly struct MultiplyAdd : IStep
    {
        public static Lanes Apply(Lanes x, Lanes k) => Lanes.MultiplyAdd(x, k, k);
    }

    private readonly struct Division : IStep
    {
        public static Lanes Apply(Lanes x, Lanes k) => x / k;
    }
}
