namespace AcidSweep.Engine;

/// <summary>A node's death, as one of the ranges that it was solving saw it.</summary>
/// <param name="Life">How long the range had run.</param>
/// <param name="Running">How many ranges the node was solving.</param>
/// <param name="PointsDone">How many points the run had done by then.</param>
internal readonly record struct Death(TimeSpan Life, int Running, long PointsDone);

/// <summary>
/// The evidence that a range kills the process that solves it. Nobody is left to say so, and machines are also
/// pre-empted. But a fatal point kills after about the same time whenever it runs, kills when it runs alone, and kills
/// while other points get done.
/// </summary>
/// <param name="Strikes">The nodes in a row that have vanished after running it for about the same time.</param>
/// <param name="Deaths">All the nodes that have vanished while running it.</param>
/// <param name="Last">The latest death.</param>
/// <param name="PointsDoneAtFirst">How many points the run had done at the first strike.</param>
internal sealed record Suspicion(int Strikes, int Deaths, Death Last, long PointsDoneAtFirst)
{
    public const int StrikesToConvict = 5;

    /// <summary>If nothing at all was finished between the deaths, the machines are the likelier cause.</summary>
    public const int StrikesToConvictWithoutProgress = 10;

    /// <summary>So many deaths may well be chance, and cost no parallelism.</summary>
    private const int FreeStrikes = 2;

    /// <summary>
    /// From here on every death is a strike, since a point may kill large and small machines in turn.
    /// </summary>
    private const int DeathsOfAnyKind = 20;

    /// <summary>Machines differ in speed by about this factor.</summary>
    private const double LifeFactor = 2;

    /// <summary>A death is known only to a beat or two, and starting a program takes a varying moment.</summary>
    private static readonly TimeSpan LifeMargin = TimeSpan.FromSeconds(1.5);

    /// <summary>Each further death halves a suspect's company, which finds the culprit by bisection.</summary>
    public int Company => Strikes > FreeStrikes ? Math.Max(Last.Running / 2, 1) : int.MaxValue;

    /// <summary>Whether the range is taken to be the cause.</summary>
    public bool Convicts =>
        Last.Running == 1
        && Strikes >= (Last.PointsDone > PointsDoneAtFirst ? StrikesToConvict : StrikesToConvictWithoutProgress);

    /// <summary>What is held against a range after a death, given what was before.</summary>
    public static Suspicion After(Death death, Suspicion? before)
    {
        int deaths = (before?.Deaths ?? 0) + 1;
        return before is not null && (deaths > DeathsOfAnyKind || AreAlike(before.Last.Life, death.Life))
            ? new(before.Strikes + 1, deaths, death, before.PointsDoneAtFirst)
            : new(Strikes: 1, deaths, death, death.PointsDone);
    }

    private static bool AreAlike(TimeSpan one, TimeSpan other) =>
        one <= (LifeFactor * other) + LifeMargin && other <= (LifeFactor * one) + LifeMargin;
}
