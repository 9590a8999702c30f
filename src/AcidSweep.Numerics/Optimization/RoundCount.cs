namespace AcidSweep.Numerics;

/// <summary>Counts the rounds of a <see cref="LocalSearch"/> by what they achieved, and says when to give up.</summary>
internal struct RoundCount
{
    /// <summary>A point that fails the check after so many rounds is likely to be noisy or not smooth.</summary>
    private const int MaxRounds = 16;

    /// <summary>A smooth problem is solved in fewer rounds than this.</summary>
    private const int UsualRounds = 3;

    /// <summary>A round that changes a scale by this factor is still travelling, and is counted apart.</summary>
    private const double TravelFactor = 1e3;

    /// <summary>So many rounds of travel cross the whole range of doubles.</summary>
    private const int MaxTravellingRounds = 100;

    /// <summary>So many rounds may be spent on placing an optimum whose value has already converged.</summary>
    private const int MaxPlacingRounds = 3;

    /// <summary>The first round without progress still has new scales and a new Hessian to offer the next.</summary>
    private const int MaxFruitlessRounds = 3;

    private int ordinary;
    private int travelling;
    private int placing;
    private int fruitlessInARow;

    public readonly bool AllowsAnother =>
        ordinary < MaxRounds && travelling < MaxTravellingRounds && fruitlessInARow < MaxFruitlessRounds;

    /// <summary>Whether a round may still be spent on a better position alone.</summary>
    public readonly bool AllowsPlacing => placing < MaxPlacingRounds;

    /// <summary>Whether a round has ended short of the optimum's value.</summary>
    public readonly bool HasFallenShort => ordinary + travelling > placing;

    public readonly bool IsBeyondUsual => ordinary >= UsualRounds;

    public readonly bool IsHalfSpent => ordinary == MaxRounds / 2;

    /// <summary>Counts a round that has not ended the search.</summary>
    /// <param name="hasImproved">Whether it reached a clearly better point.</param>
    /// <param name="onlyPlaces">Whether the value had converged.</param>
    /// <param name="scalesBefore">The scales that it began with.</param>
    /// <param name="scalesAfter">Those that it left.</param>
    public void Add(bool hasImproved, bool onlyPlaces, double[] scalesBefore, double[] scalesAfter)
    {
        var factors = scalesBefore.Zip(scalesAfter, (before, after) => Math.Max(before / after, after / before));
        if (hasImproved && factors.Any(factor => factor > TravelFactor))
        {
            travelling++;
        }
        else
        {
            ordinary++;
        }

        placing += onlyPlaces ? 1 : 0;
        fruitlessInARow = hasImproved || onlyPlaces ? 0 : fruitlessInARow + 1;
    }
}
