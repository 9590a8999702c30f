using System.Globalization;

namespace AcidSweep.Tests;

public class DerivativeTests
{
    /// <summary>The relative step of the central differences. Their error is about its square.</summary>
    private const double Step = 1e-4;

    /// <summary>A model, a point, an output, and the tolerance of its derivatives.</summary>
    public static TheoryData<string, string, string, double> Cases =>
        new()
        {
            { "telegraph", "k_on=0.3 k_off=0.2 gain=1.5", "information_rate", 1e-6 },
            { "telegraph", "k_on=0.5 k_off=0.0001 gain=1", "information_rate", 1e-5 },
            { "telegraph", "k_on=0.03 k_off=0.2 dark=0.3 gain=1.5", "information_rate", 1e-6 },
            { "telegraph", "k_on=0.3 k_off=2 dark=0.3 gain=1.5", "acid_variance", 1e-6 },
            { "donsoff", "k_on=0.04 k_off=0.3 split=0.3 gain=1.5", "information_rate", 1e-6 },
            { "donsoff", "k_on=0.4 k_off=0.3 split=0.3", "acid_variance", 1e-6 },
            { "donsoff", "k_on=1 k_off=2 dark=0.5", "information_rate", 1e-4 },
            { "donsoff", "k_on=1 k_off=2 dark=0.5", "count_variance_slope", 1e-6 },
            {
                "{'type': 'coxian', 'on_stages': 1}",
                "k_on=0.3 k_off=0.3 off_reach_2=0.7 off_time_2=2",
                "mean_phi",
                1e-6
            },
            { "hawkes", "base=1 jump=0.5 decay=2", "mean_phi", 1e-6 },
            { "linear-filter", "mean=2 variance=1 relaxation=0.5", "information_rate", 1e-6 },
            {
                "{'type': 'gamma-filter', 'input': 'birth-death'}",
                "mean=10 relaxation=0.5 gain=1.5",
                "information_rate",
                1e-4
            },
            { "donsoff", "k_on=0.3 k_off=0.2 dark=0.3", "log_likelihood", 1e-6 },
            { "hawkes", "base=1 jump=0.5 decay=2", "log_likelihood", 1e-6 },
            { "gamma-filter", "mean=2 variance=1 relaxation=0.5", "log_likelihood", 1e-4 },
            {
                "{'type': 'formula', 'outputs': {'y': 'a^b * sin(a / c) + sqrt(c) * log(b) - exp(cos(a * c))'}}",
                "a=1.3 b=0.7 c=2",
                "y",
                1e-6
            },
        };

    /// <summary>
    /// Each derivative is the difference quotient of the one an order below it, on the scale of the value.
    /// </summary>
    [Theory]
    [MemberData(nameof(Cases))]
    public void Every_order_agrees_with_differences_of_the_one_below(
        string model,
        string parameters,
        string output,
        double tolerance
    )
    {
        var point = ParsePoint(parameters);
        string[] names = [.. point.Keys];
        var thirdOrder = SolveAt(model, point, output, order: 3);
        var firstOrder = SolveAt(model, point, output, order: 1);
        double size = Math.Abs(thirdOrder[output]);
        foreach (var (i, name) in names.Index())
        {
            // A gradient alone is computed in another number type, and often by other code.
            double value = point[name];
            Near(thirdOrder["d_" + name] * value, firstOrder["d_" + name] * value, tolerance * size, name);

            var above = SolveAt(model, new(point) { [name] = value * (1 + Step) }, output, order: 2);
            var below = SolveAt(model, new(point) { [name] = value * (1 - Step) }, output, order: 2);
            foreach (string[] lower in UpToSecondOrder(names[..(i + 1)]))
            {
                string lowerColumn = ColumnOf(output, lower);
                string column = ColumnOf(output, [.. lower, name]);
                double quotient = (above[lowerColumn] - below[lowerColumn]) / (2 * Step * value);

                // Times its parameters, a derivative has the unit of the output.
                double scale = lower.Aggregate(value, (product, other) => product * point[other]);
                double allowed = tolerance * (size + Math.Abs(quotient * scale));
                Near(quotient * scale, thirdOrder[column] * scale, allowed, column);
            }
        }
    }

    [Fact]
    public void Derivatives_pass_through_expressions()
    {
        var plain = Eval("telegraph", "k_on=0.1 k_off=0.3", "'derivatives': {'wrt': ['k_on', 'k_off']}");
        var tied = Eval(
            "telegraph",
            "k_on=0.1 ratio=3 k_off='ratio*k_on'",
            "'derivatives': {'wrt': ['k_on', 'ratio', 'k_off', 'gain']}"
        );
        Relative(plain["d_k_on"] + (3 * plain["d_k_off"]), tied["d_k_on"], 1e-12);
        Relative(0.1 * plain["d_k_off"], tied["d_ratio"], 1e-12);
        Relative(plain["d_k_off"], tied["d_k_off"], 1e-12);
        Relative(tied.Rate, (0.1 * tied["d_k_on"]) + tied["d_gain"], 1e-12);
    }

    [Theory]
    [InlineData("telegraph", "k_on=1 k_off=1", "dark")]
    [InlineData("donsoff", "k_on=1 k_off=1", "dark")]
    [InlineData("telegraph", "k_on=0 k_off=1", "k_on")]
    [InlineData("{'type': 'formula', 'outputs': {'y': 'abs(x)'}}", "x=0", "x")]
    [InlineData("{'type': 'formula', 'outputs': {'y': 'sqrt(x)'}}", "x=0", "x")]
    public void A_derivative_that_does_not_exist_is_null_and_the_row_says_so(
        string model,
        string parameters,
        string wrt
    )
    {
        var row = Eval(model, parameters, $"'derivatives': {{'wrt': '{wrt}'}}");
        Assert.Equal("not_converged", row.Status);
        Assert.Null(row.Cells["d_" + wrt]);
    }

    [Fact]
    public void A_singular_direction_leaves_the_others_alone()
    {
        // With a second output neither study goes by blocks, so both take the same solver.
        const string Outputs = "'outputs': ['information_rate', 'mean_intensity']";
        var alone = Eval("telegraph", "k_on=1 k_off=2", Outputs + ", 'derivatives': {'wrt': 'k_on'}").Ok();
        var besideSingular = Eval(
            "telegraph",
            "k_on=1 k_off=2",
            Outputs + ", 'derivatives': {'wrt': ['k_on', 'dark']}"
        );

        // Two missing values would be equal too.
        Assert.True(double.IsFinite(alone["d_k_on"]));
        Assert.Equal(alone["d_k_on"], besideSingular["d_k_on"]);
    }

    [Fact]
    public void A_negative_base_keeps_its_own_derivative()
    {
        var row = Eval(
            "{'type': 'formula', 'outputs': {'y': 'x^n'}}",
            "x=-2 n=2",
            "'derivatives': {'wrt': ['x', 'n']}"
        );
        Assert.Equal(-4, row["d_x"]);
    }

    [Fact]
    public void Simulated_models_have_no_derivatives()
    {
        string study = StudyOf(
            "telegraph",
            "k_on=1 k_off=1",
            "'method': 'monte-carlo', 'derivatives': {'wrt': 'k_on'}"
        );
        Assert.Contains("no derivatives", Refusal(study));
    }

    private static Dictionary<string, double> ParsePoint(string parameters) =>
        parameters
            .Split(' ')
            .Select(pair => pair.Split('='))
            .ToDictionary(pair => pair[0], pair => double.Parse(pair[1], CultureInfo.InvariantCulture));

    /// <summary>An output, with its derivatives in all parameters of the point.</summary>
    private static Row SolveAt(string model, Dictionary<string, double> point, string output, int order)
    {
        string parameters = string.Join(' ', point.Select(pair => $"{pair.Key}={pair.Value}"));
        string names = string.Join(',', point.Keys.Select(name => $"'{name}'"));
        string keys = $"'outputs': ['{output}'], 'derivatives': {{'wrt': [{names}], 'order': {order}}}";
        if (output == "log_likelihood")
        {
            keys += ", 'events': 't'";
        }

        return Solve(StudyOf(model, parameters, keys), TextFile("t", "0\n0.3\n0.3\n2\n2.5\n40\n41")).Single().Ok();
    }

    /// <summary>
    /// The value and each derivative of the first and second order, as the parameters that it is taken in.
    /// </summary>
    private static IEnumerable<string[]> UpToSecondOrder(string[] names)
    {
        yield return [];
        foreach (var (i, first) in names.Index())
        {
            yield return [first];
            foreach (string second in names[i..])
            {
                yield return [first, second];
            }
        }
    }

    private static string ColumnOf(string output, string[] derivative) =>
        derivative.Length == 0 ? output : string.Join('_', derivative.Select(name => "d_" + name));
}
