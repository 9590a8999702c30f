using System.Text.Json;
using AcidSweep.Studies;
using Json.Schema;

namespace AcidSweep.Tests;

public class SchemaTests
{
    private static readonly string Text = File.ReadAllText(Path.Combine(Repository, "docs", "study.schema.json"));
    private static readonly JsonSchema Schema = JsonSchema.FromText(Text, new() { Dialect = Dialect.Draft202012 });

    public static TheoryData<string> Examples =>
        [
            .. Directory
                .GetFiles(Example(""), "*.json", SearchOption.AllDirectories)
                .Select(path => Path.GetRelativePath(Example(""), path))
                .Where(name => !name.StartsWith("library", StringComparison.Ordinal)),
        ];

    [Theory]
    [MemberData(nameof(Examples))]
    public void Every_example_passes_the_parser_and_the_schema(string name) =>
        Assert.True(Valid(LoadExample(name).Source.Json));

    [Fact]
    public void The_schema_has_the_parsers_keys_kinds_methods_and_models()
    {
        var root = JsonElement.Parse(Text);
        var keys = root.GetProperty("allOf")
            .EnumerateArray()
            .ToDictionary(
                rule =>
                    rule.GetProperty("if")
                        .GetProperty("properties")
                        .GetProperty("kind")
                        .GetProperty("const")
                        .GetString(),
                rule => Names(rule.GetProperty("then").GetProperty("propertyNames"))
            );
        Assert.Equal(
            Study.AllKinds.ToDictionary(kind => kind.Name, kind => Study.CommonKeys.Concat(kind.Keys).ToArray()),
            keys
        );
        Assert.Equal(
            keys.Values.SelectMany(names => names).Distinct().Order(),
            root.GetProperty("properties").EnumerateObject().Select(key => key.Name).Order()
        );
        Assert.Equal(SolverSettings.Methods, Names(root.GetProperty("properties").GetProperty("method")));
        Assert.All(BuiltInModels.All, type =>
            Assert.True(Valid($"{{'model': {type.Example ?? $"'{type.Name}'"}}}"), type.Name)
        );

        static string[] Names(JsonElement choice) =>
            [.. choice.GetProperty("enum").EnumerateArray().Select(name => name.GetString())];
    }

    [Theory]
    [InlineData("telegrpah", "k_on=1 k_off=1", "'seed': 1")]
    [InlineData("telegraph", "k_on=1 k_off=[]", "'seed': 1")]
    [InlineData("telegraph", "k_on=1 k_off={'from':1,'to':2,'count':2,'step':1}", "'seed': 1")]
    [InlineData("telegraph", "k_on=1 k_off=1", "'starts': 2")]
    [InlineData("telegraph", "k_on=1 k_off=1", "'tolerance': 0")]
    [InlineData("telegraph", "k_on=1 k_off=1", "'kind': 'simulate'")]
    [InlineData("telegraph", "k_on=1 k_off=1", "'derivatives': {'wrt': 'k_on', 'order': 4}")]
    [InlineData("{'type': 'coxian', 'on_stages': 4}", "k_on=1 k_off=1", "'seed': 1")]
    public void Both_refuse_the_same_mistakes(string model, string parameters, string more)
    {
        Assert.NotEmpty(Refusal(StudyOf(model, parameters, more)));
        Assert.False(Valid(StudyOf(model, parameters, more)));
    }

    private static bool Valid(string json) =>
        Schema
            .Evaluate(
                JsonElement.Parse(json.Contains('"') ? json.Replace("{'model'", "{\"model\"") : json.Replace('\'', '"'))
            )
            .IsValid;
}
