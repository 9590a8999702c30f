using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The slopes of reward − Lv against the rate of every move at once, with p and v = Σ cₘ φ(p·uₘ) held fixed. A move
/// from i to j adds pᵢ(Gⱼ − Gᵢ) to Lv if it is unseen, where G is the gradient of v. If it is seen, Gⱼ is taken after
/// the event, and the change of the total rate and of the normalization add a term that is the same for all moves.
/// </summary>
internal sealed class MoveSlopes
{
    private readonly VariateBasis basis;
    private readonly Reward reward;
    private readonly ObservedChain observed;
    private readonly double[] coefficients;

    /// <summary>For each state, cₘuₘ of every function.</summary>
    private readonly double[] weightedLikelihoods;

    /// <summary>Σ cₘuₘ, which the 1 in the slope of φ adds to a gradient after an event.</summary>
    private readonly double[] linearPart;

    /// <summary>A strip of G for each state; and of G after an event of the kind at hand.</summary>
    private readonly AlignedBuffer before;
    private readonly AlignedBuffer after;

    public MoveSlopes(VariateBasis basis, double[] coefficients)
    {
        this.basis = basis;
        reward = basis.Reward;
        this.coefficients = coefficients;
        observed = basis.Observed;
        weightedLikelihoods = new double[observed.Size * basis.Functions];
        linearPart = new double[observed.Size];
        for (int state = 0; state < observed.Size; state++)
        {
            for (int m = 0; m < basis.Functions; m++)
            {
                double term = coefficients[m] * basis.LikelihoodVectors[m][state];
                weightedLikelihoods[(state * basis.Functions) + m] = term;
                linearPart[state] += term;
            }
        }

        before = new(observed.Size * Strips.Width);
        after = new(observed.Size * Strips.Width);
    }

    /// <summary>Adds the weighted slopes at the posteriors that the basis has evaluated last.</summary>
    public void Add(PosteriorTable table, ReadOnlySpan<Lanes> weights, double[] slopes)
    {
        observed.OtherWork += (long)(1 + observed.Kinds) * Strips.Width * weightedLikelihoods.Length / 2;
        Span<Lanes> shared = stackalloc Lanes[Strips.Width];
        shared.Clear();
        Strips.Multiply(weightedLikelihoods, basis.Functions, basis.Logs(kind: null), before.Vectors);
        AddMoves(Move.Unseen, table, weights, shared, slopes);

        Span<Lanes> sumBefore = stackalloc Lanes[Strips.Width];
        Strips.Multiply(coefficients, basis.Functions, basis.Products(kind: null), sumBefore);
        for (int kind = 0; kind < observed.Kinds; kind++)
        {
            Strips.Multiply(weightedLikelihoods, basis.Functions, basis.Logs(kind), after.Vectors);
            Strips.Multiply(coefficients, basis.Functions, basis.Products(kind), shared);
            for (int lane = 0; lane < Strips.Width; lane++)
            {
                Lanes rate = basis.ExpectedRate(kind)[lane];
                Lanes sumAfter = shared[lane] * Reward.InverseOrZero(rate);
                shared[lane] = reward.SlopeOfRate(observed, kind, rate) + sumAfter - sumBefore[lane];
            }

            AddMoves(kind, table, weights, shared, slopes);
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void AddMoves(
        int kind,
        PosteriorTable table,
        ReadOnlySpan<Lanes> weights,
        Span<Lanes> shared,
        double[] slopes
    )
    {
        bool isSeen = kind != Move.Unseen;
        var leaving = before.Vectors;
        var arriving = isSeen ? after.Vectors : leaving;
        var probabilities = table.Probabilities;
        var moves = observed.Chain.Moves;
        for (int i = 0; i < moves.Length; i++)
        {
            var (from, to, ownKind) = moves[i];
            if (ownKind != kind || from < table.Support.Start || from >= table.Support.End)
            {
                continue;
            }

            Lanes own = isSeen ? reward.SlopeOfLinearPart(observed, kind, from) - linearPart[to] : 0;
            Lanes sum = 0;
            for (int lane = 0; lane < Strips.Width; lane++)
            {
                Lanes change = leaving.Strip(from)[lane] - arriving.Strip(to)[lane] + shared[lane] + own;
                sum = Lanes.MultiplyAdd(
                    weights[lane] * probabilities.Strip(from - table.Support.Start)[lane],
                    change,
                    sum
                );
            }

            slopes[i] += sum.Sum();
        }
    }
}
