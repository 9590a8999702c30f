namespace AcidSweep;

/// <summary>A way to choose points other than the product of lists and ranges.</summary>
public abstract class Design
{
    internal Design() { }

    /// <summary>Its "type" in a study file.</summary>
    internal abstract string Name { get; }
}
