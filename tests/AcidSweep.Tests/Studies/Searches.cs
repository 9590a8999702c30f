namespace AcidSweep.Tests;

/// <summary>Minimizes a formula, as it is or as a user's own function that gives only values.</summary>
internal static class Searches
{
    public const int AllDigits = 17;

    public static Row Minimize(string formula, string over, string more = "") =>
        Eval($"{{'type': 'formula', 'outputs': {{'f': '{formula}'}}}}", "", Keys(over, more));

    /// <summary>The function rounds its values to so many significant digits.</summary>
    public static Row MinimizeAsFunction(string formula, string over, string more = "", int digits = AllDigits)
    {
        var expression = ExpressionParser.Parse(formula, cause => new InputException(cause));
        var model = new Model("m", expression.Names, ["f"], (point, outputs) =>
        {
            string printed = expression.Evaluate(point.ToArray()).ToString($"G{digits}", Invariant);
            outputs[0] = double.Parse(printed, Invariant);
        });
        string study = StudyOf("m", "", Keys(over, more)).Replace('\'', '"');
        return Solve(StudyLoader.BuiltIn.With([model]).Parse(study, "study.json", Repository)).Single();
    }

    private static IFormatProvider Invariant => System.Globalization.CultureInfo.InvariantCulture;

    private static string Keys(string over, string more) =>
        $"'kind': 'optimize', 'minimize': 'f', 'over': {{{over}}}, {more}";
}
