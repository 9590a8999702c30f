namespace AcidSweep.Tests;

/// <summary>A study's mistakes are all told at once, each with its line, and none is made up from another.</summary>
public class MistakeTests
{
    [Fact]
    public void Three_typos_are_three_errors() =>
        AssertMistakes(
            """
            {'model': 'telegraph',
             'tolerence': 1e-06,
             'parameters': {'k_onn': 1,
                            'k_off': {'from': 1, 'to': 2, 'cuont': 3}}}
            """,
            (2, "did you mean 'tolerance'"),
            (3, "did you mean 'k_on'"),
            (4, "did you mean 'count'")
        );

    [Fact]
    public void Mistakes_of_reading_and_of_meaning_come_together() =>
        AssertMistakes(
            """
            {'model': 'telegraph', 'seed': -1,
             'parameters': {'k_on': {'from': 0, 'to': 2, 'count': 3, 'scale': 'log'},
                            'k_off': 'ratio * (', 'ratio': 2,
                            'gain': ['low', 'high'],
                            'dark': []},
             'outputs': ['information_rat'],
             'derivatives': {'wrt': 'k_offf'},
             'units': {'gian': 'Hz'}}
            """,
            (1, "'seed' must be"),
            (2, "cannot reach or pass through 0"),
            (3, "a number or a name is missing"),
            (4, "must be a number for the model 'telegraph'"),
            (5, "empty list"),
            (6, "did you mean 'information_rate'"),
            (7, "did you mean 'k_off'"),
            (8, "did you mean 'gain'")
        );

    [Fact]
    public void An_unknown_model_hides_no_mistake_that_a_parameter_has_by_itself() =>
        AssertMistakes(
            """
            {'model': 'telegraf',
             'parameters': {'k_on': {'from': 1, 'to': 2, 'step': -1}, 'k_off': 1,
                            'dark': 'sqr(2)'}}
            """,
            (1, "did you mean 'telegraph'"),
            (2, "never gets from"),
            (3, "did you mean 'sqrt'")
        );

    [Fact]
    public void Every_part_of_a_search_is_checked() =>
        AssertMistakes(
            """
            {'knid': 'optimize', 'model': 'telegraph',
             'maximize': 'informaton_rate',
             'parameters': {'r': 1, 'drak': 0},
             'over': {'k_on': {'max': 'r *'},
                      'k_off': {'min': 2, 'max': 1}},
             'subject_to': ['k_on + k_off'],
             'algorithm': 'gradiant'}
            """,
            (1, "did you mean 'kind'"),
            (2, "did you mean 'information_rate'"),
            (3, "did you mean 'dark'"),
            (4, "a number or a name is missing"),
            (5, "infeasible"),
            (6, "needs exactly one of"),
            (7, "did you mean 'gradient'")
        );

    [Fact]
    public void Every_part_of_a_program_is_checked() =>
        AssertMistakes(
            """
            {'model': {'type': 'program', 'run': ['echo', '{x'],
                       'templates': {'a.cfg': 'no-such.template'},
                       'files': ['no-such/*.dat'],
                       'keep': ['../*'],
                       'outputs': {'y': {'pattern': '(y'}}},
             'parameters': {'x': [1, 'a']}}
            """,
            (1, "stands alone"),
            (2, "there is no template"),
            (3, "no file matches"),
            (4, "stays inside"),
            (5, "no regular expression"),
            (6, "must be a number")
        );

    [Theory]
    [InlineData("{'type': 'formula', 'outputs': {'y': 'a*(1-e)'}}", "'e' is a column of points.csv")]
    [InlineData("{'type': 'formula', 'outputs': {'e': 'a', 'y': '2*e'}}", "'e' is an output")]
    [InlineData("{'type': 'formula', 'outputs': {'y': 'b'}}, 'parameters': {'b': 'a*e'}", "'e' is a column of")]
    public void A_name_that_a_constant_would_hide_is_refused(string model, string cause)
    {
        string study = $"{{'model': {model}, 'design': {{'type': 'table', 'file': 'points.csv'}}}}";
        Assert.Contains(cause, Refusal(study, TextFile("points.csv", "a,e\n1,0.1\n2,0.5\n")));
    }

    private static void AssertMistakes(string study, params (int Line, string Cause)[] expected)
    {
        string[] found = Refusal(study).Split('\n');
        Assert.All(expected, mistake =>
            Assert.Contains(found, line =>
                line.StartsWith($"study.json, line {mistake.Line}:", StringComparison.Ordinal)
                && line.Contains(mistake.Cause)
            )
        );
        Assert.Equal(found.Order(StringComparer.Ordinal), found);
        Assert.True(expected.Length == found.Length, string.Join('\n', found));
    }
}
