namespace AcidSweep.Counting;

/// <summary>A short stretch of events that is to be repeated.</summary>
/// <param name="Events">Their times within it, and their moves.</param>
/// <param name="Length">Its length.</param>
/// <param name="MostRepeats">How often it is worth repeating.</param>
internal sealed record Refrain(List<TimedMove> Events, double Length, int MostRepeats)
{
    public List<TimedMove> Repeated(int repeats)
    {
        List<TimedMove> all = [];
        for (int repeat = 0; repeat < repeats; repeat++)
        {
            foreach (var (time, move) in Events)
            {
                all.Add(new(time + (repeat * Length), move));
            }
        }

        return all;
    }
}

/// <summary>
/// Draws refrains. Repeated, they make the long bursts and silences that carry a filter to the ends of its range. Those
/// can be too rare for any sample, whichever states are planted, and still decide the sixth digit of a mean.
/// </summary>
internal sealed class Refrains(ObservedChain observed, FilterMemory memory)
{
    private const int MostRepeats = 27;

    // A length is log-uniform between these shares of the filter's first loss and of its memory. It reaches a mean gap
    // in any case, so that the repeats make a silence that is really rare.
    private const double ShortestShare = 0.1;
    private const double LongestShare = 0.5;

    /// <summary>All repeats together last as long as the memory, or as long as takes this much work.</summary>
    private const double AffordableWork = 200_000;

    /// <summary>This power of a posterior gives the state from which a refrain starts.</summary>
    private const double StartingPower = 0.25;

    private readonly HiddenWalk walk = new(observed);

    /// <summary>
    /// One that can follow a posterior. Half of them begin with an event, since most short stretches have none.
    /// </summary>
    public Refrain Draw(double[] posterior, RandomStream random)
    {
        double shortest = ShortestShare * memory.FirstLoss;
        double reach = Math.Max(LongestShare * memory.Time, 1 / observed.MeanEventRate);
        double length = shortest * Math.Pow(reach / shortest, random.Uniform());
        double[] chances = Array.ConvertAll(posterior, chance => Math.Pow(chance, StartingPower));
        int state = MoveTable.Pick(chances, chances.Sum() * random.Uniform());
        List<TimedMove> events = [];
        if (random.Below(2) == 0 && DrawEvent(chances, random) is >= 0 and var move)
        {
            events.Add(new(Time: 0, move));
            state = observed.Chain.Moves[move].To;
        }

        walk.Run(state, 0, length, random, events);
        double longest = Math.Max(memory.Time, AffordableWork / memory.WorkPerTime);
        return new(events, length, (int)Math.Clamp(longest / length, 1, MostRepeats));
    }

    /// <summary>The position of a seen move, or −1 if none can happen.</summary>
    private int DrawEvent(double[] chances, RandomStream random)
    {
        var (_, moves, rates) = observed.Chain;
        var weights = new double[moves.Length];
        for (int i = 0; i < weights.Length; i++)
        {
            weights[i] = moves[i].IsSeen ? chances[moves[i].From] * rates[i].Value : 0;
        }

        return MoveTable.Pick(weights, weights.Sum() * random.Uniform());
    }
}
