using AcidSweep.Core;

namespace AcidSweep;

/// <summary>A study's choice of model, with its options. The name of a model that needs none converts to it.</summary>
public abstract class ModelSpec
{
    internal ModelSpec() { }

    /// <summary>Its name, or its "type", in a study file.</summary>
    internal abstract string Name { get; }

    /// <summary>What it is, for listings.</summary>
    internal virtual string Summary => "";

    /// <summary>A specification to show, where the name alone does not make a model worth showing.</summary>
    internal virtual ModelSpec? Example => null;

    /// <summary>The model of this name, with its default options. The name is checked with its study.</summary>
    /// <param name="name">A built-in model's name, or that of one of your own.</param>
    public static implicit operator ModelSpec(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        return new ModelByName(name);
    }

    /// <exception cref="InputException">The options define no model.</exception>
    internal abstract ModelDefinition Define(StudyContext context, Place place);
}

/// <summary>A model that has no options.</summary>
internal sealed class FixedModel(ModelDefinition definition, string summary) : ModelSpec
{
    internal ModelDefinition Definition => definition;

    internal override string Name => definition.Name;

    internal override string Summary => summary;

    internal override ModelDefinition Define(StudyContext context, Place place) => definition;
}

/// <summary>Whichever model of the catalog has this name.</summary>
internal sealed class ModelByName(string name) : ModelSpec
{
    internal override string Name => name;

    internal override ModelDefinition Define(StudyContext context, Place place)
    {
        var model = place.Choose("model", name, context.Catalog.Models, known => known.Name);
        if (Array.Find(Key.Of(model.GetType()), key => key.Rules.Required) is { } needed)
        {
            throw place.Error($"'{name}' needs '{needed.Name}'; give a {model.GetType().Name} instead of its name");
        }

        return model.Define(context, place);
    }
}
