namespace AcidSweep.Counting;

/// <summary>
/// The law within some bounds cannot show a second mode or an explosion behind a deep valley. So the cut counts start
/// far out, and follow the signs of their mean drifts, with all other species at their means.
/// </summary>
internal static class FurtherModes
{
    // They start so many times beyond their bounds, and take so many steps of this factor.
    private const double FarOut = 1000;
    private const int Steps = 1000;
    private const double StepFactor = 1.1;

    /// <summary>Those of some cut species that stay beyond their bounds.</summary>
    public static int[] Find(CutNetwork cut, int[] candidates, int[] bounds, double[] parameters)
    {
        var part = cut.Space.Part;
        var slots = cut.Space.NewSlots(Real.OverReadOnly(parameters));
        foreach (int species in part.Species)
        {
            slots[species] = candidates.Contains(species) ? FarOut * bounds[species] : cut.MeanCount(species);
        }

        for (int step = 0; step < Steps; step++)
        {
            foreach (int species in candidates)
            {
                double factor = Drift(part, species, slots) > 0 ? StepFactor : 1 / StepFactor;
                slots[species] = Math.Clamp(factor * slots[species].Value, 1 / FarOut, FarOut * bounds[species]);
            }
        }

        // A count that has settled steps to and fro.
        return Array.FindAll(candidates, species => slots[species].Value > StepFactor * StepFactor * bounds[species]);
    }

    private static double Drift(Subnetwork part, int species, Real[] slots)
    {
        double drift = 0;
        foreach (var reaction in part.Reactions.Where(reaction => reaction.Change[species] != 0))
        {
            // Where the counts cannot go, a propensity may be negative.
            drift += reaction.Change[species] * Math.Max(reaction.Propensity.Evaluate<Real>(slots).Value, 0);
        }

        return drift;
    }
}
