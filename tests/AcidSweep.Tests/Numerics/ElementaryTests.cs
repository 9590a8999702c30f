namespace AcidSweep.Tests;

/// <summary>Elementary functions against mpmath, near zero and near their branch points too.</summary>
public class ElementaryTests
{
    /// <summary>Four roundings, which is as many as a derivative's formula has.</summary>
    private const double RoundingTolerance = 9e-16;

    /// <summary>The series of (eˣ − 1)/x is cut for its value, and each derivative loses some digits.</summary>
    private static readonly double[] SeriesTolerances = [RoundingTolerance, 1e-15, 1e-13, 5e-12];

    private static readonly string[] Columns = ["value", "first", "second", "third"];

    public static TheoryData<string> Functions =>
        [.. Reference("elementary.csv").Select(row => row.Text("function")).Distinct()];

    [Theory]
    [MemberData(nameof(Functions))]
    public void A_function_and_three_derivatives_are_good_to_rounding(string function)
    {
        Nonempty.All(RowsOf(function), expected =>
        {
            double x = expected["x"];
            var dual = Apply(function, x + Dual.Seed(0));
            var hyperDual = Apply(function, x + HyperDual.Seed(a: true, b: true, c: true));
            Check(order: 0, Apply<Real>(function, x).Value, dual.Value, hyperDual.Value);
            Check(order: 1, dual[0], hyperDual.A, hyperDual.B, hyperDual.C);
            Check(order: 2, hyperDual.AB, hyperDual.AC, hyperDual.BC);
            Check(order: 3, hyperDual.ABC);

            void Check(int order, params double[] parts)
            {
                double tolerance = function == "exp_ratio" ? SeriesTolerances[order] : RoundingTolerance;
                Assert.All(parts, part => Relative(expected[Columns[order]], part, tolerance, $"order {order}"));
            }
        });
    }

    [Fact]
    public void The_lanes_functions_are_good_to_rounding()
    {
        Check("exp", Lanes.Exp);
        Check("log", Lanes.Log);
        Check("log1p", Elementary.Log1p);
        Check("exp_ratio", Elementary.ExpRatio);

        static void Check(string name, Func<Lanes, Lanes> function) =>
            Nonempty.All(RowsOf(name), row => Relative(row["value"], function(row["x"])[0], RoundingTolerance, row));
    }

    private static IEnumerable<Row> RowsOf(string function) =>
        Reference("elementary.csv").Where(row => row.Text("function") == function);

    private static T Apply<T>(string function, T x)
        where T : unmanaged, IScalar<T> =>
        function switch
        {
            "expm1" => Elementary.Expm1(x),
            "exp_ratio" => Elementary.ExpRatio(x),
            "log1p" => Elementary.Log1p(x),
            "phi" => Elementary.Phi(x),
            _ => ExpressionOf(function).Evaluate<T>([x]),
        };

    /// <summary>The reference names a function, or is an expression of x with semicolons for commas.</summary>
    private static Expression ExpressionOf(string function)
    {
        string text = function.All(char.IsAsciiLetterOrDigit) ? $"{function}(x)" : function.Replace(';', ',');
        return ExpressionParser.Parse(text, cause => new InputException(cause));
    }
}
