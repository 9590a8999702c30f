namespace AcidSweep.Counting;

/// <summary>
/// A process with one coordinate z, which falls towards 0 between events and rises by the same jump at each. Its
/// intensity is a function of z. The range of z is cut into stretches one jump long, for <see cref="MethodOfSteps"/>.
/// </summary>
internal abstract class Sawtooth
{
    /// <summary>Each stretch smooths the singularity at z = 0 by one order, so this many need care.</summary>
    private const int SingularStretches = 6;

    /// <summary>The least halvings of a singular stretch.</summary>
    private const int SingularHalvings = 3;

    public abstract double Jump { get; }

    /// <summary>The z at which the panels begin. Below it, no event has led.</summary>
    public abstract double Origin { get; }

    /// <summary>The known mean intensity.</summary>
    public abstract double Mean { get; }

    /// <summary>By how much the lowest intensity, that at z = 0, may have been rounded.</summary>
    public virtual double EdgeRounding => 0;

    public abstract double Intensity(double z);

    /// <summary>How fast z falls.</summary>
    public abstract double Speed(double z);

    /// <summary>The coordinate of an intensity, and its slope against the intensity.</summary>
    public abstract (double Z, double Slope) Locate(double intensity);

    /// <summary>The integral of the intensity over the speed: the hazard of the fall from z to a lower one.</summary>
    public abstract double Hazard(double z, double lower);

    /// <summary>The mass below a z up to <see cref="Origin"/>, over the rate of events from there.</summary>
    public virtual double MassPerEventRate(double z) => 1 / Intensity(z);

    /// <summary>The ends of the panels of one stretch, counted from 0, for a Gauss rule of so many nodes.</summary>
    public abstract IEnumerable<double> PanelEnds(int stretch, int nodes);

    /// <summary>Whether the rest is negligible, after a stretch with this share of the mass so far.</summary>
    public abstract bool EndsAfter(int stretch, double share);

    /// <summary>How often the first panel of a stretch must be halved for the singularity at its start.</summary>
    protected static int HalvingsForSingularity(int stretch, int nodes) =>
        stretch < SingularStretches ? SingularHalvings + (2 * nodes / (stretch + 1)) : 0;

    /// <summary>The fractions …, ¼, ½ and 1 of a stretch.</summary>
    protected static IEnumerable<double> Fractions(int halvings) =>
        Enumerable.Range(-halvings, halvings + 1).Select(exponent => Math.ScaleB(1, exponent));
}
