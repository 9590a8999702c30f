namespace AcidSweep.Tests;

public class DerivativeTests
{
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

    /// <summary>Each derivative is the difference quotient of the one an order below it, on the scale of the value.</summary>
    [Theory]
    [MemberData(nameof(Cases))]
    public void Every_order_agrees_with_differences_of_the_one_below(
        string model,
        string parameters,
        string output,
        double tolerance
    )
    {
        var point = parameters
            .Split(' ')
            .Select(pair => pair.Split('='))
            .ToDictionary(
                pair => pair[0],
                pair => double.Parse(pair[1], System.Globalization.CultureInfo.InvariantCulture)
            );
        string[] names = [.. point.Keys];
        Row full = At(null, 1, 3),
            gradient = At(null, 1, 1);
        foreach (var (i, name) in names.Index())
        {
            const double Step = 1e-4;
            Row above = At(name, 1 + Step, 2),
                below = At(name, 1 - Step, 2);
            Near(
                full["d_" + name] * point[name],
                gradient["d_" + name] * point[name],
                tolerance * Math.Abs(full[output]),
                name
            );
            string[][] lower =
            [
                [],
                .. names[..(i + 1)].Select(a => new[] { a }),
                .. names[..(i + 1)].SelectMany((a, j) => names[j..(i + 1)].Select(b => new[] { a, b })),
            ];
            foreach (string[] term in lower)
            {
                string column = term.Length == 0 ? output : string.Join('_', term.Select(a => "d_" + a)),
                    next = (term.Length == 0 ? "" : column + "_") + "d_" + name;
                double scale = term.Aggregate(point[name], (product, a) => product * point[a]),
                    quotient = (above[column] - below[column]) / (2 * Step * point[name]);
                Near(
                    quotient * scale,
                    full[next] * scale,
                    tolerance * (Math.Abs(full[output]) + Math.Abs(quotient * scale)),
                    next
                );
            }
        }

        Row At(string moved, double factor, int order) =>
            Solve(
                    StudyOf(
                        model,
                        string.Join(
                            ' ',
                            point.Select(pair => $"{pair.Key}={pair.Value * (pair.Key == moved ? factor : 1)}")
                        ),
                        $"'outputs': ['{output}'], 'derivatives': {{'wrt': ['{string.Join("','", names)}'], 'order': {order}}}{(output == "log_likelihood" ? ", 'events': 't'" : "")}"
                    ),
                    TextFile("t", "0\n0.3\n0.3\n2\n2.5\n40\n41")
                )
                .Single()
                .Ok();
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
        Assert.Equal(("not_converged", null), (row.Status, row.Cells["d_" + wrt]));
    }

    [Fact]
    public void A_singular_direction_leaves_the_others_alone() =>
        Assert.Equal(
            Eval("telegraph", "k_on=1 k_off=2", "'derivatives': {'wrt': 'k_on'}")["d_k_on"],
            Eval("telegraph", "k_on=1 k_off=2", "'derivatives': {'wrt': ['k_on', 'dark']}")["d_k_on"]
        );

    [Fact]
    public void A_negative_base_keeps_its_own_derivative() =>
        Assert.Equal(
            -4,
            Eval("{'type': 'formula', 'outputs': {'y': 'x^n'}}", "x=-2 n=2", "'derivatives': {'wrt': ['x', 'n']}")[
                "d_x"
            ]
        );

    [Fact]
    public void Simulated_models_have_no_derivatives() =>
        Assert.Contains(
            "no derivatives",
            Refusal(StudyOf("telegraph", "k_on=1 k_off=1", "'method': 'monte-carlo', 'derivatives': {'wrt': 'k_on'}"))
        );
}
