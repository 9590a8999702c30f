using System.Text.Json;

namespace AcidSweep.Formats;

/// <summary>Says whether the rows of one study hold for another.</summary>
internal static class StudyComparison
{
    private const string ParametersKey = "parameters";
    private const string DesignKey = "design";

    /// <summary>
    /// A model's keys that do not make it another one. A time limit decides only whether a row is finished, files are
    /// compared by their content, and those that are kept are no part of a row.
    /// </summary>
    private static readonly string[] InertModelKeys = ["timeout", "files", "keep"];

    public static StudyRelation Compare(StudyNode one, StudyNode other)
    {
        StudyNode[] studies = [Meaning(one), Meaning(other)];
        if (AreEqual(studies))
        {
            return StudyRelation.Same;
        }

        Array.ForEach(studies, RemovePoints);
        return AreEqual(studies) ? StudyRelation.OtherPoints : StudyRelation.Other;
    }

    /// <summary>The name of the table that lists a study's points, if it has one.</summary>
    public static string? PointsFile(StudyNode study) =>
        study[DesignKey] is { Kind: JsonValueKind.Object } design ? design["file"]?.Text : null;

    private static bool AreEqual(StudyNode[] studies) => StudyJson.Write(studies[0]) == StudyJson.Write(studies[1]);

    private static StudyNode Meaning(StudyNode study)
    {
        var meaning = CanonicalForm.Of(study);
        var models = meaning["model"] is { } single ? [single] : meaning["models"]?.Children ?? [];
        foreach (var model in models)
        {
            model.Children.RemoveAll(member => InertModelKeys.Contains(member.Key));
        }

        // A budget only says where a search stops. It is compared with the one that is stored.
        meaning.Children.RemoveAll(member => member.Key == "max_evaluations");

        // The types of a table's columns are compared with those that are stored.
        meaning[DesignKey]?.Children.RemoveAll(member => member.Key == "types");
        return meaning;
    }

    /// <summary>
    /// A derived parameter stays. It is more than its value, since derivatives and searches go through its formula.
    /// </summary>
    private static void RemovePoints(StudyNode study)
    {
        var derived = study[ParametersKey]?.Children.Where(IsDerived) ?? [];
        var formulas = new StudyNode(JsonValueKind.Object, study.Place, ParametersKey);
        formulas.Children.AddRange(derived.OrderBy(parameter => parameter.Key, StringComparer.Ordinal));
        study.Children.RemoveAll(member => member.Key is ParametersKey or DesignKey or "replicates");
        study.Children.Add(formulas);
    }

    private static bool IsDerived(StudyNode parameter) =>
        parameter.Kind == JsonValueKind.String && ExpressionParser.Parse(parameter.Text, parameter.Error).Names.Any();
}
