namespace AcidSweep.Numerics;

/// <summary>One variable of an <see cref="IBlackBox"/>, in units in which a step of 1 is a very large one.</summary>
/// <param name="Lower">Its lower bound, which may be infinite.</param>
/// <param name="Upper">Its upper bound.</param>
internal sealed record SearchAxis(double Lower, double Upper)
{
    /// <summary>About the root of the rounding error: near a minimum, a shorter step changes no value.</summary>
    public const double FinestStep = 1e-8;

    /// <summary>How many values it has, or 0 if it is continuous.</summary>
    public double Levels { get; init; }

    /// <summary>Whether its values have no order.</summary>
    public bool IsChoice { get; init; }

    /// <summary>The position that stands for the same value as a given one.</summary>
    public Func<double, double> Snap { get; init; } = position => position;

    /// <summary>The distance between its values near a position.</summary>
    public Func<double, double> Spacing { get; init; } = _ => 0;

    public bool IsContinuous => Levels == 0;

    /// <summary>The position at a fraction of the way between its bounds.</summary>
    public double At(double fraction) => double.Lerp(Lower, Upper, fraction);

    /// <summary>The nearest position that can be evaluated.</summary>
    public double Admit(double position) => Snap(Math.Clamp(position, Lower, Upper));
}

/// <summary>What a black box gave at a point.</summary>
/// <param name="Values">
/// The objective, which is minimized, then the constraints, which must not be negative; or null if it failed.
/// </param>
/// <param name="IsFeasible">Whether the constraints hold well enough.</param>
internal readonly record struct Response(double[]? Values, bool IsFeasible);

/// <summary>A minimization that gives only values, for several points at once.</summary>
internal interface IBlackBox
{
    SearchAxis[] Axes { get; }

    /// <summary>How many evaluations the user wants to run at once, or null to leave that to the search.</summary>
    int? Batch { get; }

    /// <summary>Whether a constraint is one of the two inequalities that make up an equation.</summary>
    bool IsEquation(int constraint);

    /// <summary>Evaluates one round. It throws when the budget is spent, which is how most searches end.</summary>
    Response[] Evaluate(IReadOnlyList<double[]> points);
}

/// <summary>
/// A method of search that needs no derivatives. Its points follow from its key and the responses alone, and never from
/// the budget. So stored responses replay it, and a larger budget continues it.
/// </summary>
internal interface IBlackBoxSearch : ISearchMethod
{
    /// <summary>Whether it searches the whole box, which must then be finite and may have discrete axes.</summary>
    bool IsGlobal { get; }

    /// <summary>Searches until there is nothing left to try. The box keeps the best point.</summary>
    /// <param name="box">The problem.</param>
    /// <param name="start">The first point.</param>
    /// <param name="key">Decides every random draw.</param>
    /// <returns><see cref="Verdict.Optimal"/>, unless the objective was unbounded, level or undefined.</returns>
    Verdict Minimize(IBlackBox box, double[] start, ulong key);
}
