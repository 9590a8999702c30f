namespace AcidSweep.Numerics;

/// <summary>
/// No one method suits every budget and landscape, so each round of a global search is shared among four, which see
/// each other's trials. Every round is full, so that no worker idles. The shares are tuned on the benchmark's problems.
/// </summary>
internal sealed class Portfolio
{
    /// <summary>For so many trials a variable, evolution is too slow to be worth its places.</summary>
    private const int EarlyTrialsPerVariable = 50;

    /// <summary>A place is left empty if so many proposals in a row have all been evaluated before.</summary>
    private const int MostRepeats = 50;

    private static readonly Shares EarlyAndPromising = new(Trend: 0.15, Polishing: 0.45, Evolution: 0);
    private static readonly Shares Early = new(Trend: 0.15, Polishing: 0.3, Evolution: 0);
    private static readonly Shares Promising = new(Trend: 0.06, Polishing: 0.35, Evolution: 0.47);
    private static readonly Shares Finishing = new(Trend: 0.06, Polishing: 0.3, Evolution: 0.52);
    private static readonly Shares Exploring = new(Trend: 0.06, Polishing: 0.15, Evolution: 0.67);

    private readonly Archive archive;
    private readonly int batch;
    private readonly Polishing polisher;
    private readonly Member trend;
    private readonly Member polishing;
    private readonly Member evolution;
    private readonly Member perturbation;

    /// <summary>The points of this round that were not evaluated before.</summary>
    private readonly HashSet<double[]> fresh = new(SamePoint.Comparer);

    public Portfolio(Archive archive, int batch, RandomStream random)
    {
        this.archive = archive;
        this.batch = batch;
        polisher = new(archive, random);
        trend = new(new Trend(archive));
        polishing = new(polisher);
        evolution = new(new Restarts(archive, batch, random));
        perturbation = new(new Perturbation(archive, random));
    }

    private int PlacesLeft => batch - fresh.Count;

    public void RunRound()
    {
        var shares = CurrentShares();
        AskForShare(trend, shares.Trend);
        AskForShare(polishing, shares.Polishing);
        AskForShare(evolution, shares.Evolution);
        AskForShare(perturbation, 1 - shares.Trend - shares.Polishing - shares.Evolution);

        Ask(evolution, shares.Evolution > 0 ? PlacesLeft : 0);
        for (int repeats = 0; PlacesLeft > 0 && repeats < MostRepeats; repeats++)
        {
            Ask(perturbation, PlacesLeft);
        }

        Member[] members = [trend, polishing, evolution, perturbation];
        archive.Evaluate([.. members.SelectMany(member => member.Proposed)]);
        foreach (var member in members)
        {
            member.Method.Learn([.. member.Proposed.Select(archive.TrialAt)]);
            member.Proposed.Clear();
        }

        fresh.Clear();
    }

    private Shares CurrentShares()
    {
        if (archive.Count < EarlyTrialsPerVariable * archive.Axes.Length)
        {
            return polisher.IsPromising ? EarlyAndPromising : Early;
        }

        if (polisher.IsPromising)
        {
            return Promising;
        }

        return polisher.FollowsBest ? Finishing : Exploring;
    }

    private void AskForShare(Member member, double share)
    {
        member.Credit = Math.Min(member.Credit + (share * batch), batch);
        int places = Math.Min((int)member.Credit, PlacesLeft);
        member.Credit -= places;
        Ask(member, places);
    }

    private void Ask(Member member, int places)
    {
        var points = places > 0 ? member.Method.Propose(places) : [];
        member.Proposed.AddRange(points);
        fresh.UnionWith(points.Where(point => !archive.Contains(point)));
    }

    /// <summary>The shares of a round. What is left goes to perturbation.</summary>
    private sealed record Shares(double Trend, double Polishing, double Evolution);

    private sealed class Member(IProposer method)
    {
        public IProposer Method => method;

        /// <summary>The places that it is owed. A fraction carries over, so that any batch is shared fairly.</summary>
        public double Credit { get; set; }

        public List<double[]> Proposed { get; } = [];
    }
}
