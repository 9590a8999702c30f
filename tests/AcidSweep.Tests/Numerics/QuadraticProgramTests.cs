using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Tests;

public class QuadraticProgramTests
{
    private const double Infinity = double.PositiveInfinity;

    /// <summary>The random programs have entries near 1 and are well conditioned, so they lose few digits.</summary>
    private const double Tolerance = 1e-9;

    [Fact]
    public void Without_limits_the_step_is_Newtons()
    {
        var program = new Case([4, 1, 1, 3], Gradient: [-1, -2]);
        AssertSolution(program, step: [1.0 / 11, 7.0 / 11], multipliers: []);
    }

    [Fact]
    public void A_bound_moves_the_other_coordinates_too()
    {
        // Newton's step is (1, 1). Merely cutting it off at the bound would give (0.5, 1).
        var program = new Case([2, 1, 1, 2], Gradient: [-3, -3]) { Upper = [0.5, Infinity] };
        AssertSolution(program, step: [0.5, 1.25], multipliers: []);
    }

    [Fact]
    public void Bounds_limit_the_point_and_not_the_step()
    {
        var program = new Case([1, 0, 0, 1], Gradient: [5, -5])
        {
            At = [10, 20],
            Lower = [9, 0],
            Upper = [30, 22],
        };
        AssertSolution(program, step: [-1, 2], multipliers: []);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1e-9, 1e6)]
    [InlineData(1e12, 1e-8)]
    public void Multipliers_are_in_the_units_of_the_objective_and_the_constraint(double objective, double constraint)
    {
        // The nearest point to the origin with x + y ≥ 2 is (1, 1), and its multiplier is 1.
        var program = new Case([objective, 0, 0, objective], Gradient: [0, 0])
        {
            Constraints = [new(-2 * constraint, [constraint, constraint])],
        };
        var solution = Assert.NotNull(program.Solve());
        AssertNear([1, 1], solution.Step);
        Relative(objective / constraint, Assert.Single(solution.Multipliers), 1e-14);
    }

    [Fact]
    public void A_constraint_that_later_ones_make_needless_is_dropped()
    {
        // x ≥ 3 is broken by most at the origin, but holds by itself once the other one does.
        var program = new Case([1, 0, 0, 100], Gradient: [0, 0]) { Constraints = [new(-3, [1, 0]), new(-2, [0.5, 1])] };
        AssertSolution(program, step: [50.0 / 13, 1.0 / 13], multipliers: [0, 100.0 / 13]);
    }

    [Fact]
    public void The_given_values_replace_those_of_the_sample()
    {
        var sample = new Sample(
            [0],
            [0, -1],
            [
                [0],
                [1],
            ],
            Noise: 0
        );
        var solution = new QuadraticProgram([-Infinity], [Infinity], 1).Solve([1], sample, values: [0, -0.25]);
        AssertNear([0.25], Assert.NotNull(solution).Step);
    }

    [Fact]
    public void Repeated_constraints_share_one_multiplier()
    {
        var program = new Case([1, 0, 0, 1], Gradient: [0, 0])
        {
            Constraints = [new(-2, [1, 1]), new(-2, [1, 1]), new(-4, [2, 2])],
        };
        AssertNear([1, 1], AssertOptimal(program).Step);
    }

    [Fact]
    public void Two_opposite_constraints_make_an_equation()
    {
        var program = new Case([1, 0, 0, 1], Gradient: [-3, -1]) { Constraints = [new(-2, [1, 1]), new(2, [-1, -1])] };
        AssertSolution(program, step: [2, 0], multipliers: [0, 1]);
    }

    [Fact]
    public void More_constraints_than_coordinates_may_meet_in_the_solution()
    {
        var program = new Case([1, 0, 0, 1], Gradient: [-5, -4])
        {
            Upper = [1, Infinity],
            Constraints = [new(1, [0, -1]), new(2, [-1, -1]), new(3, [-2, -1])],
        };
        AssertNear([1, 1], AssertOptimal(program).Step);
    }

    [Fact]
    public void A_constraint_without_a_gradient_that_holds_is_ignored()
    {
        var program = new Case([1], Gradient: [-1]) { Constraints = [new(1, [0]), new(0, [0])] };
        AssertSolution(program, step: [1], multipliers: [0, 0]);
    }

    [Fact]
    public void Contradictory_constraints_have_no_solution()
    {
        var free = new Case([1, 0, 0, 1], Gradient: [1, 1]);
        var parallel = free with { Constraints = [new(-2, [1, 1]), new(1, [-1, -1])] };
        var triangle = free with { Constraints = [new(-1, [1, 0]), new(-1, [0, 1]), new(1, [-1, -1])] };
        var outsideBox = free with { Upper = [1, 1], Constraints = [new(-3, [1, 1])] };
        var withoutGradient = free with { Constraints = [new(-1, [0, 0])] };
        Assert.All([parallel, triangle, outsideBox, withoutGradient], program => Assert.Null(program.Solve()));
    }

    [Fact]
    public void A_singular_Hessian_has_no_solution()
    {
        Assert.Null(new Case([0], Gradient: [1]).Solve());
        Assert.Null(new Case([1, 1, 1, 1], Gradient: [1, 0]).Solve());
    }

    [Fact]
    public void A_solver_keeps_nothing_from_an_earlier_program()
    {
        var solver = new QuadraticProgram([-1, -1], [1, 1], constraintCount: 1);
        var sample = new Sample(
            [0, 0],
            [0, -1],
            [
                [3, 0],
                [1, 1],
            ],
            Noise: 0
        );
        double[] hessian = [2, 1, 1, 2];
        var first = Assert.NotNull(solver.Solve(hessian, sample, sample.Values));
        Assert.Null(solver.Solve(hessian, sample, values: [0, -5]));
        var again = Assert.NotNull(solver.Solve(hessian, sample, sample.Values));
        Assert.Equal(first.Step, again.Step);
        Assert.Equal(first.Multipliers, again.Multipliers);
    }

    [Fact]
    public void Random_feasible_programs_meet_the_KKT_conditions()
    {
        var random = new Random(1);
        int withBindingConstraint = 0;
        for (int i = 0; i < 2_000; i++)
        {
            var program = RandomProgram(random, dimension: random.Next(1, 7), constraintCount: random.Next(6));
            var solution = AssertOptimal(program);
            withBindingConstraint += solution.Multipliers.Any(multiplier => multiplier > 0) ? 1 : 0;
        }

        Assert.InRange(withBindingConstraint, 500, 1_900);
    }

    [Fact]
    public void The_shortcut_along_an_edge_agrees_with_the_general_method()
    {
        var random = new Random(2);
        int alongEdge = 0;
        int inCorner = 0;
        for (int i = 0; i < 3_000; i++)
        {
            var program = RandomProgram(random, dimension: random.Next(1, 5), constraintCount: 0);
            var sample = program.ToSample();
            if (new EdgeStep(program.Lower, program.Upper, sample).Find(program.Hessian) is not { } shortcut)
            {
                continue;
            }

            var general = program.CreateSolver().SolveByActiveSet(program.Hessian, sample, sample.Values);
            AssertNear(Assert.NotNull(general).Step, shortcut);
            inCorner += InfinityNorm(shortcut) == 0 ? 1 : 0;
            alongEdge += InfinityNorm(shortcut) > 0 && shortcut.Length > 1 ? 1 : 0;
        }

        Assert.True(alongEdge > 100 && inCorner > 100, $"only {alongEdge} edges and {inCorner} corners were tried");
    }

    [Fact]
    public void The_shortcut_declines_a_step_that_frees_another_variable()
    {
        // The gradient presses y against its bound, but no longer does once x has moved.
        var program = new Case([2, -1, -1, 2], Gradient: [-4, 0.5]) { Lower = [-Infinity, 0] };
        Assert.Null(new EdgeStep(program.Lower, program.Upper, program.ToSample()).Find(program.Hessian));
        AssertSolution(program, step: [2.5, 1], multipliers: []);
    }

    private static void AssertNear(double[] expected, double[] actual) =>
        Assert.Equal(expected, actual, (a, b) => Math.Abs(a - b) <= 1e-12);

    private static void AssertSolution(Case program, double[] step, double[] multipliers)
    {
        var solution = Assert.NotNull(program.Solve());
        AssertNear(step, solution.Step);
        AssertNear(multipliers, solution.Multipliers);
    }

    /// <summary>Checks the Karush–Kuhn–Tucker conditions, which in a convex program only the minimum meets.</summary>
    private static QuadraticSolution AssertOptimal(Case program)
    {
        var solution = Assert.NotNull(program.Solve());
        var (step, multipliers) = solution;
        Assert.Equal(program.Constraints.Length, multipliers.Length);
        foreach (var (constraint, multiplier) in program.Constraints.Zip(multipliers))
        {
            double slack = constraint.Value + Dot(constraint.Gradient, step);
            Assert.True(slack >= -Tolerance, $"a constraint is broken by {-slack}");
            Assert.True(multiplier >= 0, $"a multiplier is {multiplier}");
            Assert.True(multiplier == 0 || slack <= Tolerance, "a slack constraint has a multiplier");
        }

        int n = step.Length;
        double[] gradientAtStart = program.ToSample().LagrangianGradient(multipliers);
        for (int i = 0; i < n; i++)
        {
            double slope = gradientAtStart[i] + Dot(step, program.Hessian.AsSpan(i * n, n));
            double end = program.At[i] + step[i];
            Assert.InRange(end, program.Lower[i] - Tolerance, program.Upper[i] + Tolerance);
            Assert.True(slope <= Tolerance || end <= program.Lower[i] + Tolerance, $"coordinate {i} should fall");
            Assert.True(slope >= -Tolerance || end >= program.Upper[i] - Tolerance, $"coordinate {i} should rise");
        }

        return solution;
    }

    /// <summary>Its constraints all hold at one point of the box, so it has a solution.</summary>
    private static Case RandomProgram(Random random, int dimension, int constraintCount)
    {
        var hessian = new double[dimension * dimension];
        SetScaledIdentity(hessian, dimension, 0.1);
        for (int i = 0; i < dimension; i++)
        {
            AddOuterProduct(hessian, 1, Vector());
        }

        double[] at = Vector();
        double[] lower = Array.ConvertAll(at, x => x - Room());
        double[] upper = Array.ConvertAll(at, x => x + Room());
        double[] feasibleStep = [.. Vector().Select((d, i) => Math.Clamp(d, lower[i] - at[i], upper[i] - at[i]))];
        var constraints = new Inequality[constraintCount];
        for (int i = 0; i < constraintCount; i++)
        {
            double[] gradient = Vector();
            double slack = random.NextDouble() / 2;
            constraints[i] = new Inequality(slack - Dot(gradient, feasibleStep), gradient);
        }

        return new Case(hessian, Vector())
        {
            At = at,
            Lower = lower,
            Upper = upper,
            Constraints = constraints,
        };

        double[] Vector() => [.. Enumerable.Range(0, dimension).Select(_ => (2 * random.NextDouble()) - 1)];

        // A bound is at the point, near it or absent.
        double Room() => random.GetItems([0, random.NextDouble(), Infinity], 1)[0];
    }

    /// <summary>Asks of a step d that Value + Gradient·d ≥ 0.</summary>
    private sealed record Inequality(double Value, double[] Gradient);

    /// <summary>One program. By default it starts at the origin and has no limits.</summary>
    private sealed record Case(double[] Hessian, double[] Gradient)
    {
        public double[] At { get; init; } = new double[Gradient.Length];

        public double[] Lower { get; init; } = Array.ConvertAll(Gradient, _ => -Infinity);

        public double[] Upper { get; init; } = Array.ConvertAll(Gradient, _ => Infinity);

        public Inequality[] Constraints { get; init; } = [];

        public Sample ToSample()
        {
            double[] values = [0, .. Constraints.Select(constraint => constraint.Value)];
            double[][] gradients = [Gradient, .. Constraints.Select(constraint => constraint.Gradient)];
            return new Sample(At, values, gradients, Noise: 0);
        }

        public QuadraticProgram CreateSolver() => new(Lower, Upper, Constraints.Length);

        public QuadraticSolution? Solve()
        {
            var sample = ToSample();
            return CreateSolver().Solve(Hessian, sample, sample.Values);
        }
    }
}
