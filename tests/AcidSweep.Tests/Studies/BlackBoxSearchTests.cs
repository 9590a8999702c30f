using static System.FormattableString;

namespace AcidSweep.Tests;

/// <summary>What the searches by values alone find, and what they say of it.</summary>
public class BlackBoxSearchTests
{
    private const string Local = "derivative-free";
    private const string Global = "global";
    private const string Box = "'x': {'min': -5, 'max': 5}, 'y': {'min': -5, 'max': 5}";
    private const string Valley = "100 * (y - x^2)^2 + (1 - x)^2";

    public static IEnumerable<object[]> HardBowls =>
        from algorithm in new[] { Local, Global }
        from number in Enumerable.Range(0, Cases.Length)
        select new object[] { algorithm, number };

    private static (string Objective, string Constraints, double Least)[] Cases =>
        [
            (Valley, "", 0),
            ("(x - 7)^2 + (y - 1)^2", "", 4),
            ("abs(x - 1) + 10 * abs(x + y - 3)", "", 0),
            ("round(1e6 * ((x - 1)^2 + (y - 2)^2)) / 1e6", "", 0),
            ("(x - 1)^2 + (y - 2)^2 + 0 * sqrt(x^2 + y^2 - 2)", "", 0),
            ("x + (y - 2)^2 + 0 * sqrt(x - 1)", "", 1),
            ("x + y", "'x^2 + y^2 <= 1'", -Math.Sqrt(2)),
            ("x + y", "'x^2 + y^2 == 1'", -Math.Sqrt(2)),
            ("(x - 2)^2 + (y - 1)^2", "'y >= x^2', 'x + y <= 2'", 1),
            ("x^2 + y^2", "'(x - 3)^2 + (y - 4)^2 <= 0.01'", 4.9 * 4.9),
            ("max(abs(x - 2), abs(y - 2))", "'x + y <= 2'", 1),
        ];

    [Theory]
    [MemberData(nameof(HardBowls))]
    public void Kinks_steps_failures_and_constraints_are_no_obstacle(string algorithm, int number)
    {
        var (objective, constraints, least) = Cases[number];
        var row = Search(algorithm, objective, Box, $"'subject_to': [{constraints}]").Ok();
        Near(least, row["f"], 1e-5, row);
        Assert.Equal(algorithm == Local ? "converged" : "budget", row.Text("stopped"));
    }

    [Theory]
    [InlineData(Local, 1e-3)]
    [InlineData(Local, 1e-6)]
    [InlineData(Global, 1e-3)]
    [InlineData("gradient", 1e-3)]
    [InlineData("gradient", 1e-5)]
    public void A_noisy_bowl_is_followed_to_its_floor_from_a_start_of_zero(string algorithm, double noise)
    {
        var rows = SearchInNoise(algorithm, Bowl, noise);
        Assert.All(rows, row => Near(0, Bowl(row.Ok()["x"], row["y"]), 10 * noise, row));

        static double Bowl(double x, double y) => Math.Pow(x - 1, 2) + Math.Pow(y - 2, 2);
    }

    [Fact]
    public void A_gradient_that_is_lost_in_a_noisy_valley_suggests_the_search_that_is_not()
    {
        const double Noise = 1e-3;
        Row[] lost = [.. SearchInNoise("gradient", Bent, Noise).Where(row => row.Status != "ok")];
        Assert.NotEmpty(lost);
        Assert.All(lost, row => Assert.Contains("derivative-free", row.Message));
        Assert.All(SearchInNoise(Local, Bent, Noise), row => Near(0, Bent(row.Ok()["x"], row["y"]), 10 * Noise, row));
    }

    [Fact]
    public void A_shifted_Rastrigin_function_in_five_variables_is_solved()
    {
        double[] shifts = [1.3, -2.1, 0.7, 3.2, -1.6];
        var terms = shifts.Select((shift, i) => Invariant($"(x{i} - {shift})^2 + 20 * sin(pi * (x{i} - {shift}))^2"));
        string over = string.Join(", ", shifts.Select((_, i) => $"'x{i}': {{'min': -5.12, 'max': 5.12}}"));
        var rows = Solve(
            StudyWith(Global, string.Join(" + ", terms), over, "'replicates': 3, 'max_evaluations': 10000")
        );
        Assert.All(rows, row => Near(0, row.Ok()["f"], 1e-8, row));
    }

    [Fact]
    public void Integers_and_choices_keep_their_types_and_make_the_search_global()
    {
        var row = Solve(LoadExample("global.json")).Single().Ok();
        Assert.Equal((3L, 4L), ((long)row.Cells["n"], (long)row.Cells["c"]));
        Near(0, row["cost"], 1e-10, row);
        Assert.Equal(2000, row["evaluations"]);
    }

    [Fact]
    public void A_small_discrete_space_is_searched_to_its_end_without_a_repeat()
    {
        const string Items =
            "'a': {'choices': [0, 1]}, 'b': {'min': -0.5, 'max': 1.5, 'type': 'integer'}, "
            + "'c': {'choices': [false, true, true]}, 'd': {'choices': [0.0, 1.0]}";
        var row = Search(Global, "-(8*a + 11*b + 6*c + 4*d)", Items, "'subject_to': ['5*a + 7*b + 4*c + 3*d <= 14']");
        Assert.Equal((-21, 16, "converged"), (row.Ok()["f"], row["evaluations"], row.Text("stopped")));
        Assert.Equal(true, row.Cells["c"]);
    }

    [Theory]
    [InlineData("gradient", "'starts': 3")]
    [InlineData(Local, "'starts': 3")]
    [InlineData(Local, "'batch': 1")]
    [InlineData(Global, "'batch': 5")]
    public void A_budget_cuts_one_and_the_same_search_short_and_keeps_its_best_point(string algorithm, string more)
    {
        double[] longest = ValuesSeen(40);
        foreach (int budget in new[] { 1, 2, 7, 16, 33 })
        {
            Assert.Equal(longest[..budget], ValuesSeen(budget));
            var row = Search(algorithm, Valley, Box, $"{more}, 'max_evaluations': {budget}");
            Assert.Equal(
                (longest[..budget].Min(), budget, "budget"),
                (row["f"], row["evaluations"], row.Text("stopped"))
            );
            Assert.Equal(algorithm == Global ? "ok" : "not_converged", row.Status);
        }

        double[] ValuesSeen(int budget)
        {
            var job = Parse(StudyWith(algorithm, Valley, Box, $"{more}, 'max_evaluations': {budget}"));
            using var solver = job.CreateSolver();
            using var batch = solver.Solve(new(0, 1), TimeSpan.MaxValue, default);
            return [.. batch.Evaluations.Numbers(batch.Evaluations.Schema.Find("f"))];
        }
    }

    [Theory]
    [InlineData("n < 3", 2)]
    [InlineData("n <= 3", 3)]
    [InlineData("6 > 2 * n", 2)]
    public void An_integer_on_its_limit_does_not_meet_a_strict_inequality(string constraint, int most)
    {
        var row = Search(
            Global,
            "-n",
            "'n': {'min': 0, 'max': 9, 'type': 'integer'}",
            $"'subject_to': ['{constraint}']"
        );
        Assert.Equal(most, row.Ok()["n"]);
    }

    [Fact]
    public void A_range_of_a_few_doubles_is_searched_to_its_end()
    {
        var row = Search(Global, "x", "'x': {'min': 0.3, 'max': '0.1 + 0.2'}").Ok();
        Assert.Equal((0.3, "converged"), (row["x"], row.Text("stopped")));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(30)]
    public void A_model_that_breaks_down_for_good_has_not_converged(int workingCalls)
    {
        int calls = 0;
        var study = new OptimizeStudy
        {
            Model = new Model("licensed", ["x", "y"], ["f"], (p, f) =>
                f[0] = ++calls <= workingCalls ? Bent(p[0], p[1]) : throw new IOException("no licence")
            ),
            Minimize = "f",
            Algorithm = Local,
            Over =
            {
                ["x"] = new() { Min = -5, Max = 5 },
                ["y"] = new() { Min = -5, Max = 5 },
            },
        };
        var row = Solve(StudyLoader.BuiltIn.Prepare(study)).Single();
        Assert.True(row.Status == "not_converged" && row.Message.Contains("no licence"), row.ToString());
    }

    [Fact]
    public void A_steep_constraint_is_followed_to_its_end()
    {
        const string Over = "'x': {'min': 0, 'max': 1000, 'start': 1}, 'y': {'min': 1, 'max': 1.1, 'start': 1.02}";
        var row = Search(Local, "-x * y^2", Over, "'subject_to': ['x * y <= 5']").Ok();
        Near(-5.5, row["f"], 1e-6, row);
    }

    [Fact]
    public void A_labelled_models_variable_may_differ_from_a_parameter_in_case_alone()
    {
        const string Study =
            "{'kind': 'optimize', 'models': {'a': {'type': 'formula', 'outputs': {'f': '(K - k)^2'}}}, "
            + "'minimize': 'f', 'parameters': {'k': 2}, 'over': {'K': {}}}";
        Near(2, Solve(Study).Single().Ok()["a_K"], 1e-9);
    }

    [Fact]
    public void Models_share_a_budget()
    {
        const string Models =
            "'a': {'type': 'formula', 'outputs': {'f': 'x^2'}}, 'b': {'type': 'formula', 'outputs': {'f': 'y'}}";
        string study = $"{{'kind': 'optimize', 'models': {{{Models}}}, 'minimize': 'f', 'over': {{{Box}}}, ";
        var row = Solve(study + "'algorithm': 'global', 'max_evaluations': 101}").Single().Ok();
        Assert.Equal((50, 50, 0, -5), (row["a_evaluations"], row["b_evaluations"], row["a_f"], row["b_f"]));
    }

    [Theory]
    [InlineData("(x - 1000)^2 + (y + 0.003)^2", "'x': {}, 'y': {}", 1000, -0.003)]
    [InlineData(
        "(x - 1.5)^2 + 1e10 * (y - 1e-6)^2",
        "'x': {'min': -1e12, 'max': 1e12}, 'y': {'min': 0, 'max': 1}",
        1.5,
        1e-6
    )]
    [InlineData("log(1e4 * x)^2 + y", "'x': {'min': 1e-9, 'max': 1e3}, 'y': {'min': 2, 'max': 2}", 1e-4, 2)]
    public void A_local_search_finds_its_own_scale(string objective, string over, double x, double y)
    {
        var row = Search(Local, objective, over).Ok();
        Relative(x, row["x"], 1e-5, row);
        Relative(y, row["y"], 1e-5, row);
    }

    [Fact]
    public void Starts_find_and_count_other_optima()
    {
        var row = Search(Local, "(x^2 - 1)^2 + 0.1 * x + y^2", Box, "'starts': 6").Ok();
        Assert.Equal((2, -1), (row["local_optima"], Math.Round(row["x"])));
    }

    [Theory]
    [InlineData(Local, "x + y^2", "'x': {}, 'y': {}", "", "not_converged", "improving as x falls")]
    [InlineData(Local, "1 + exp(-x) + y^2", "'x': {}, 'y': {}", "", "not_converged", "improving as x grows")]
    [InlineData(Local, "x", "'x': {'min': 0, 'scale': 'log'}", "", "not_converged", "improving as x nears 0")]
    [InlineData(Local, "0 * x * y", Box, "", "not_converged", "is level here")]
    [InlineData(Local, "x * y", Box, "'subject_to': ['x + y >= 20']", "invalid", "meets x + y >= 20")]
    [InlineData(Global, "x * y", Box, "'subject_to': ['x + y >= 20']", "not_converged", "meets x + y >= 20")]
    [InlineData(Global, "sqrt(-1 - x^2 - y^2)", Box, "", "invalid", "no objective came of 2,000 evaluations")]
    [InlineData(Global, "x", "'x': {'min': 1.2, 'max': 1.8, 'type': 'integer'}", "", "invalid", "leave x no value")]
    public void No_optimum_is_claimed_where_there_is_none(
        string algorithm,
        string objective,
        string over,
        string more,
        string status,
        string cause
    )
    {
        var row = Search(algorithm, objective, over, more);
        Assert.True(row.Status == status && row.Message.Contains(cause), row.ToString());
        Assert.NotEqual("converged", row.Text("stopped"));
    }

    [Fact]
    public void A_simulated_model_can_be_optimized_without_a_gradient()
    {
        const string Study =
            "{'kind': 'optimize', 'model': 'telegraph', 'maximize': 'information_rate', 'parameters': {'k_off': 1}, "
            + "'over': {'k_on': {'min': 0.05, 'max': 5}}, 'max_evaluations': 32, "
            + "'method': 'monte-carlo', 'tolerance': 0.02";
        Assert.Contains("derivative-free", Solve(Study + "}").Single().Message);

        // The exact optimum is 0.32753.
        var row = Solve(Study + ", 'algorithm': 'global'}").Single().Ok();
        Near(0.32753, row.Rate, 4 * row.Error, row);
    }

    [Theory]
    [InlineData(Global, "'x': {'min': 0}", "", "needs bounds, and 'x' has no 'max'")]
    [InlineData(Global, "'x': {'min': 0, 'max': 1}", "'starts': 2", "takes no 'starts'")]
    [InlineData(Local, "'x': {'choices': [1, 2]}", "", "'x' is an integer or a choice; use 'global'")]
    [InlineData("gradient", "'x': {'min': 0, 'max': 3, 'type': 'integer'}", "", "use 'global'")]
    [InlineData(Global, "'x': {'choices': [1, 2], 'min': 0}", "", "stands alone")]
    [InlineData(Global, "'x': {'choices': []}", "", "empty list")]
    [InlineData(Global, "'x': {'choices': ['a']}", "", "must be a number for the model")]
    [InlineData(Local, "'x': {}", "'max_evaluations': 0", "a whole number from 1")]
    public void A_search_that_cannot_work_is_refused(string algorithm, string over, string more, string cause) =>
        Assert.Contains(cause, Refusal(StudyWith(algorithm, "x", over, more)));

    private static double Bent(double x, double y) => Math.Pow(1 - x, 2) + (20 * Math.Pow(y - (x * x), 2));

    /// <summary>Twelve searches from the origin, each with other noise on the function.</summary>
    private static Row[] SearchInNoise(string algorithm, Func<double, double, double> function, double noise)
    {
        var study = new OptimizeStudy
        {
            Model = new Model("noisy", ["x", "y", "seed"], ["f"], (p, f) =>
                f[0] = 10 + function(p[0], p[1]) + Noise(p)
            ),
            Minimize = "f",
            Algorithm = algorithm,
            Parameters = { ["seed"] = Values.Range(1, 12, 12) },
            Over =
            {
                ["x"] = new() { Min = -5, Max = 5 },
                ["y"] = new() { Min = -5, Max = 5 },
            },
        };
        return Solve(StudyLoader.BuiltIn.Prepare(study));

        double Noise(ReadOnlySpan<double> p)
        {
            ulong key = RandomStream.Key((ulong)p[2], BitConverter.DoubleToInt64Bits(p[0]));
            return noise * new RandomStream(RandomStream.Key(key, BitConverter.DoubleToInt64Bits(p[1]))).Normals(1)[0];
        }
    }

    private static string StudyWith(string algorithm, string objective, string over, string more = "") =>
        $"{{'kind': 'optimize', 'model': {{'type': 'formula', 'outputs': {{'f': '{objective}'}}}}, 'minimize': 'f', "
        + $"'algorithm': '{algorithm}', 'over': {{{over}}}, {more}}}";

    private static Row Search(string algorithm, string objective, string over, string more = "") =>
        Solve(StudyWith(algorithm, objective, over, more)).Single();
}
