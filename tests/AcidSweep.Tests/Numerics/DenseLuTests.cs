using MathNet.Numerics.LinearAlgebra;

namespace AcidSweep.Tests;

/// <summary>The reference is Math.NET's QR decomposition, which shares no code and no pivoting with the LU.</summary>
public class DenseLuTests
{
    /// <summary>Below, at and above whole vectors, with odd and even numbers of them, each solved both ways.</summary>
    public static TheoryData<int, bool> Systems()
    {
        TheoryData<int, bool> systems = [];
        foreach (int size in new[] { 1, 2, 3, 7, 8, 9, 15, 16, 17, 24, 25, 33, 47, 100, 257 })
        {
            systems.Add(size, false);
            systems.Add(size, true);
        }

        return systems;
    }

    [Theory]
    [MemberData(nameof(Systems))]
    public void One_factorization_solves_several_random_systems(int size, bool transposed)
    {
        var matrix = RandomMatrix(size, seed: 1);
        var lu = Factor(matrix);
        for (int seed = 2; seed <= 4; seed++)
        {
            AssertSolves(lu, matrix, RandomVector(size, seed), transposed);
        }
    }

    [Theory]
    [MemberData(nameof(Systems))]
    public void The_pivot_is_the_largest_in_magnitude_wherever_it_lies(int size, bool transposed)
    {
        // Each column has one entry near ±1, in a shuffled row. Any other pivot is 0 or tiny, and ruins the solution.
        int[] rowOfPivot = [.. Enumerable.Range(0, size)];
        new Random(5).Shuffle(rowOfPivot);
        var matrix = 1e-13 * RandomMatrix(size, seed: 6);
        matrix.SetDiagonal(new double[size]);
        for (int column = 0; column < size; column++)
        {
            matrix[rowOfPivot[column], column] = column % 2 == 0 ? -1.1 : 0.9;
        }

        AssertSolves(Factor(matrix), matrix, RandomVector(size, seed: 7), transposed);
    }

    [Theory]
    [MemberData(nameof(Systems))]
    public void Finite_padding_changes_no_bit(int size, bool transposed)
    {
        var matrix = RandomMatrix(size, seed: 8);
        var right = RandomVector(size, seed: 9);
        var expected = SolveWith(Factor(matrix), right, transposed);
        Assert.All(expected, x => Assert.True(double.IsFinite(x)));
        Assert.Equal(expected, SolveWith(Factor(matrix, padding: 1e6), right, transposed));
    }

    [Theory]
    [MemberData(nameof(Systems))]
    public void A_zero_pivot_gives_a_solution_that_is_not_finite(int size, bool transposed)
    {
        var zeroColumn = RandomMatrix(size, seed: 10);
        zeroColumn.ClearColumn(size / 2);
        var zeroRow = RandomMatrix(size, seed: 10);
        zeroRow.ClearRow(size / 2);
        foreach (var singular in new[] { zeroColumn, zeroRow })
        {
            var solution = SolveWith(Factor(singular), RandomVector(size, seed: 11), transposed);
            Assert.Contains(solution, x => !double.IsFinite(x));
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Dependent_rows_give_a_solution_that_is_not_finite(bool transposed)
    {
        // The last row is the sum of the others, and every step of the elimination is exact.
        var matrix = Matrix<double>.Build.DenseOfRowArrays([2, 1, 1], [2, 3, 5], [4, 4, 6]);
        var solution = SolveWith(Factor(matrix), Vector<double>.Build.Dense([1, 2, 4]), transposed);
        Assert.Contains(solution, x => !double.IsFinite(x));
    }

    [Theory]
    [InlineData(5, false)]
    [InlineData(5, true)]
    [InlineData(19, false)]
    [InlineData(19, true)]
    public void One_refinement_gives_the_gradient(int size, bool transposed)
    {
        var system = new MovingSystem(size, transposed);
        var solution = system.Refined(Dual.Seed(1), steps: 1);
        Assert.Equal(system.PlainSolution(), solution.Select(x => x.Value));
        AssertClose(system.Derivative(1), solution.Select(x => x[1]), 1e-10);
        Assert.All(solution, x => Assert.Equal([0.0, 0.0], new[] { x[0], x[2] }));
    }

    [Theory]
    [InlineData(5, false)]
    [InlineData(5, true)]
    [InlineData(19, false)]
    [InlineData(19, true)]
    public void Three_refinements_give_the_third_derivative(int size, bool transposed)
    {
        var system = new MovingSystem(size, transposed);
        var solution = system.Refined(HyperDual.Seed(true, true, true), steps: 3);
        AssertClose(system.Derivative(1), solution.Select(x => x.B), 1e-10);
        AssertClose(system.Derivative(2), solution.Select(x => x.AC), 1e-10);
        AssertClose(system.Derivative(3), solution.Select(x => x.ABC), 1e-10);
    }

    private static Matrix<double> RandomMatrix(int size, int seed) => Matrix<double>.Build.Random(size, size, seed);

    private static Vector<double> RandomVector(int size, int seed) => Vector<double>.Build.Random(size, seed);

    /// <summary>Factors in memory that is full of NaN, so that anything read before it is written shows.</summary>
    private static DenseLu Factor(Matrix<double> matrix, double? padding = null)
    {
        int size = matrix.RowCount;
        var workspace = new Workspace();
        workspace.Take<double>((size + 32) * (size + 32)).Fill(double.NaN);
        workspace.Mark = 0;

        var lu = new DenseLu(size, workspace);
        for (int row = 0; row < size; row++)
        {
            matrix.Row(row).ToArray().CopyTo(lu.RowToFill(row));
            if (padding is { } value)
            {
                Lanes.Flatten(lu.Row(row))[size..].Fill(value);
            }
        }

        lu.Factor();
        return lu;
    }

    private static double[] SolveWith(DenseLu lu, Vector<double> right, bool transposed)
    {
        double[] solution = right.ToArray();
        if (transposed)
        {
            lu.SolveTransposed(solution);
        }
        else
        {
            lu.Solve(solution);
        }

        return solution;
    }

    private static void AssertSolves(DenseLu lu, Matrix<double> matrix, Vector<double> right, bool transposed)
    {
        var system = transposed ? matrix.Transpose() : matrix;
        double[] solution = SolveWith(lu, right, transposed);
        AssertClose(system.QR().Solve(right), solution, 1e-10);

        // A stable solver leaves a residual of a few roundings, however ill-conditioned the matrix is.
        var x = Vector<double>.Build.Dense(solution);
        Near(0, ((system * x) - right).InfinityNorm(), 2e-15 * system.InfinityNorm() * x.InfinityNorm());
    }

    private static void AssertClose(Vector<double> expected, IEnumerable<double> actual, double tolerance)
    {
        var error = expected - Vector<double>.Build.DenseOfEnumerable(actual);
        Near(0, error.L2Norm(), tolerance * expected.L2Norm());
    }

    /// <summary>(A + tB)x = b near t = 0, where the matrix that is factored is A or its transpose.</summary>
    private sealed class MovingSystem(int size, bool transposed)
    {
        private readonly Matrix<double> matrix = RandomMatrix(size, seed: 12);
        private readonly Matrix<double> slope = RandomMatrix(size, seed: 13);
        private readonly Vector<double> right = RandomVector(size, seed: 14);

        public double[] PlainSolution() => SolveWith(Factors(), right, transposed);

        /// <summary>Differentiating the system k times gives A·x⁽ᵏ⁾ = −k·B·x⁽ᵏ⁻¹⁾.</summary>
        public Vector<double> Derivative(int order) =>
            matrix.QR().Solve(order == 0 ? right : -order * (slope * Derivative(order - 1)));

        public T[] Refined<T>(T t, int steps)
            where T : unmanaged, IScalar<T>
        {
            var lu = Factors();
            var solution = new T[size];
            var residual = new T[size];
            Elementary.Lift<T>(PlainSolution(), solution);
            for (int step = 0; step < steps; step++)
            {
                for (int i = 0; i < size; i++)
                {
                    residual[i] = right[i];
                    for (int j = 0; j < size; j++)
                    {
                        residual[i] -= ((slope[i, j] * t) + matrix[i, j]) * solution[j];
                    }
                }

                lu.Refine<T>(solution, residual, transposed, new Workspace());
            }

            return solution;
        }

        private DenseLu Factors() => Factor(transposed ? matrix.Transpose() : matrix);
    }
}
