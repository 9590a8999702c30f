namespace AcidSweep.Counting;

/// <summary>A stretch of a stationary path, from time 0.</summary>
/// <param name="FirstState">The state at its start.</param>
/// <param name="Events">The moves that were seen, in order.</param>
/// <param name="Weight">Its chance under the chain, over the chance with which it was drawn.</param>
internal readonly record struct Window(int FirstState, List<TimedMove> Events, double Weight);

/// <summary>
/// Draws independent windows, in which what is rare comes often, with exact weights. It plants a state from a tempered
/// law at one of a few times, or a slow move at any time, and simulates forwards from there and backwards with the
/// reversed chain. A window could have come from any of the plantings that it shows, so its weight counts them all: the
/// balance heuristic of Veach and Guibas (1995).
/// </summary>
internal sealed class WindowPaths
{
    /// <summary>The times at which a state may be planted, evenly spread over the sampled part.</summary>
    private const int PlantingTimes = 8;

    /// <summary>The share of the windows that get a slow move, if the chain has any.</summary>
    private const double ShareWithSlowMove = 0.2;

    /// <summary>So many of those are drawn as often as they happen, and the rest favour the rarest.</summary>
    private const double PlainShareOfSlowMoves = 0.25;

    /// <summary>A move needs planting if a window would hold it less often than this.</summary>
    private const double RareCount = 0.1;

    private readonly ObservedChain observed;
    private readonly TemperedLaw states;
    private readonly double duration;
    private readonly double[] plantingTimes;
    private readonly HiddenWalk forwards;
    private readonly HiddenWalk backwards;

    /// <summary>A slow move is planted from here on. What came earlier is forgotten by the first sample.</summary>
    private readonly double earliestSlowMove;

    /// <summary>How often each slow move would happen from then on. It is 0 for the other moves.</summary>
    private readonly double[] slowCounts;
    private readonly TemperedLaw? slowMoves;
    private readonly List<TimedMove> log = [];

    /// <summary>Sets it up for windows that are sampled from one time until another.</summary>
    public WindowPaths(ObservedChain observed, TemperedLaw states, double burnIn, double duration)
    {
        this.observed = observed;
        this.states = states;
        this.duration = duration;
        double spacing = (duration - burnIn) / PlantingTimes;
        plantingTimes = [.. Enumerable.Range(0, PlantingTimes).Select(i => burnIn + ((i + 0.5) * spacing))];
        earliestSlowMove = burnIn / 2;

        var (_, moves, rates) = observed.Chain;
        slowCounts = new double[moves.Length];
        var isNoted = new bool[moves.Length];
        for (int i = 0; i < moves.Length; i++)
        {
            double count = observed.Law[moves[i].From] * rates[i].Value * (duration - earliestSlowMove);
            bool isSlow = rates[i].Value * duration < 1 && count < RareCount;
            slowCounts[i] = isSlow ? count : 0;
            isNoted[i] = moves[i].IsSeen || slowCounts[i] > 0;
        }

        slowMoves = slowCounts.Sum() > 0 ? new(slowCounts, PlainShareOfSlowMoves) : null;
        forwards = new(observed, observed.Chain, isNoted);
        backwards = new(observed, observed.Reversed, isNoted);
    }

    private double SlowShare => slowMoves is null ? 0 : ShareWithSlowMove;

    /// <summary>The next window. Its events are good until the next call.</summary>
    public Window Draw(RandomStream random)
    {
        var (time, planted, move) = Plant(random);
        double stateRatios = move is null ? RatioOf(planted.From) : 0;
        log.Clear();
        int firstState = Walk(direction: -1, planted.From, time, random, ref stateRatios);
        log.Reverse();
        for (int i = 0; i < log.Count; i++)
        {
            log[i] = log[i] with { Time = -log[i].Time };
        }

        if (move is { } position)
        {
            log.Add(new(time, position));
        }

        Walk(direction: 1, planted.To, time, random, ref stateRatios);
        double ratio = ((1 - SlowShare) * stateRatios / PlantingTimes) + (SlowShare * SlowMoveRatios());
        log.RemoveAll(noted => !observed.Chain.Moves[noted.Move].IsSeen);
        return new(firstState, log, 1 / ratio);
    }

    /// <summary>A time, and the states just before and after it, with the move between them if there is one.</summary>
    private (double Time, Move States, int? Move) Plant(RandomStream random)
    {
        if (random.Uniform() < SlowShare)
        {
            int move = slowMoves!.Draw(random);
            return (double.Lerp(earliestSlowMove, duration, random.Uniform()), observed.Chain.Moves[move], move);
        }

        int state = states.Draw(random);
        return (plantingTimes[random.Below(PlantingTimes)], new(state, state), null);
    }

    /// <summary>
    /// Walks to one end of the window, adds the ratios of the states at the planting times on the way, and returns the
    /// last state. Backwards, the times are negated.
    /// </summary>
    private int Walk(int direction, int state, double start, RandomStream random, ref double stateRatios)
    {
        var walk = direction > 0 ? forwards : backwards;
        double time = direction * start;
        for (int i = 0; i < PlantingTimes; i++)
        {
            double next = direction > 0 ? plantingTimes[i] : -plantingTimes[^(i + 1)];
            if (next > time)
            {
                state = walk.Run(state, time, next, random, log);
                stateRatios += RatioOf(state);
                time = next;
            }
        }

        return walk.Run(state, time, direction > 0 ? duration : 0, random, log);
    }

    private double RatioOf(int state) => states.ChanceOf(state) / observed.Law[state];

    private double SlowMoveRatios()
    {
        double sum = 0;
        foreach (var (time, move) in log)
        {
            if (slowCounts[move] > 0 && time >= earliestSlowMove)
            {
                sum += slowMoves!.ChanceOf(move) / slowCounts[move];
            }
        }

        return sum;
    }
}
