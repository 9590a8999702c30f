namespace AcidSweep;

/// <summary>A design that fills the ranges made by <see cref="Values.Between"/> with a number of points.</summary>
public abstract class SampledDesign : Design
{
    internal SampledDesign() { }

    /// <summary>The number of points.</summary>
    [Key("count", "The number of points.", Required = true, Min = 1, Max = Sampler.SobolPoints)]
    public required long Count { get; init; }

    /// <summary>How many ranges it can fill.</summary>
    internal virtual int MaxDimensions => int.MaxValue;

    /// <summary>One coordinate of a point of the unit cube. It must depend on nothing but its arguments.</summary>
    /// <param name="key">A random key that follows from the study's seed and the dimension.</param>
    /// <param name="sample">The point's number, below <see cref="Count"/>.</param>
    /// <param name="dimension">The range's number.</param>
    internal abstract double Fraction(ulong key, long sample, int dimension);
}

/// <summary>Sobol's sequence with a random digital shift. It is most even when the count is a power of two.</summary>
public sealed class SobolDesign : SampledDesign
{
    internal override string Name => "sobol";

    internal override int MaxDimensions => Sampler.SobolDimensions;

    internal override double Fraction(ulong key, long sample, int dimension) => Sampler.Sobol(key, sample, dimension);
}

/// <summary>Cuts each range into as many strata as there are points, and puts one point in each.</summary>
public sealed class LatinHypercubeDesign : SampledDesign
{
    internal override string Name => "latin-hypercube";

    internal override double Fraction(ulong key, long sample, int dimension) =>
        Sampler.LatinHypercube(key, sample, Count);
}

/// <summary>Independent uniform points.</summary>
public sealed class RandomDesign : SampledDesign
{
    internal override string Name => "random";

    internal override double Fraction(ulong key, long sample, int dimension) => Sampler.Random(key, sample);
}
