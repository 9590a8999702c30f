using System.Text.Json;
using AcidSweep.Formats;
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
    public void The_published_schema_is_the_one_that_the_keys_give() =>
        Assert.True(
            new StudyFormat(BuiltIns.Catalog).Schema() == Text.TrimEnd(),
            "the keys have changed; run: acidsweep schema > docs/study.schema.json"
        );

    [Fact]
    public void Every_models_example_passes_the_schema()
    {
        var format = ChoiceFormat.OfModels(BuiltIns.Catalog);
        foreach (var model in BuiltIns.Catalog.Models)
        {
            string json = format.Write(model.Example ?? model, files: []).ToJsonString();
            Assert.True(Valid($$"""{"model": {{json}} }"""), json);
        }
    }

    [Theory]
    [InlineData("telegrpah", "k_on=1 k_off=1", "'seed': 1")]
    [InlineData("telegraph", "k_on=1 k_off=[]", "'seed': 1")]
    [InlineData("telegraph", "k_on=1 k_off={'from':1,'to':2,'count':2,'step':1}", "'seed': 1")]
    [InlineData("telegraph", "k_on=1 k_off=1", "'starts': 2")]
    [InlineData("telegraph", "k_on=1 k_off=1", "'tolerance': 0")]
    [InlineData("telegraph", "k_on=1 k_off=1", "'kind': 'simulate'")]
    [InlineData("telegraph", "k_on=1 k_off=1", "'derivatives': {'wrt': 'k_on', 'order': 4}")]
    [InlineData("{'type': 'coxian', 'on_stages': 101}", "k_on=1 k_off=1", "'seed': 1")]
    public void Both_refuse_the_same_mistakes(string model, string parameters, string more)
    {
        Assert.NotEmpty(Refusal(StudyOf(model, parameters, more)));
        Assert.False(Valid(StudyOf(model, parameters, more).Replace('\'', '"')));
    }

    private static bool Valid(string json) => Schema.Evaluate(JsonElement.Parse(json)).IsValid;
}
