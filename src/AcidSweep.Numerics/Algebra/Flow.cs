using System.Runtime.CompilerServices;

namespace AcidSweep.Numerics;

/// <summary>
/// Follows a differential equation with the Runge-Kutta pair of Cash and Karp (1990), of orders 5 and 4, for any
/// scalar. Math.NET's solvers have fixed steps and carry no derivatives. Only the values steer the step size.
/// </summary>
internal static class Flow
{
    /// <summary>The relative error allowed in one step.</summary>
    public const double Accuracy = 1e-9;

    private const int Stages = 6;

    /// <summary>An explicit method crawls on a stiff equation, so it gives up after this many trials.</summary>
    private const int MaxSteps = 2_000_000;

    /// <summary>Keeps the relative error defined for a component that is 0.</summary>
    private const double SmallestSize = 1e-290;

    /// <summary>The error estimate goes as the fifth power of the step.</summary>
    private const double StepExponent = -0.2;

    /// <summary>The next step aims below the allowed error, so that few are rejected.</summary>
    private const double Safety = 0.85;

    /// <summary>One step with a small error says little about a much longer one.</summary>
    private const double MaxGrowth = 4;

    /// <summary>At this many times the allowed error the power law no longer holds, and the step is just cut.</summary>
    private const double WildError = 1e5;

    private const double CutAfterWildError = 0.1;

    /// <summary>
    /// For each stage, the weights of the earlier stages' rates in the state at which it is evaluated.
    /// </summary>
    private static readonly double[][] StageWeights =
    [
        [],
        [1.0 / 5],
        [3.0 / 40, 9.0 / 40],
        [3.0 / 10, -9.0 / 10, 6.0 / 5],
        [-11.0 / 54, 5.0 / 2, -70.0 / 27, 35.0 / 27],
        [1631.0 / 55296, 175.0 / 512, 575.0 / 13824, 44275.0 / 110592, 253.0 / 4096],
    ];

    private static readonly double[] FifthOrderWeights = [37.0 / 378, 0, 250.0 / 621, 125.0 / 594, 0, 512.0 / 1771];

    /// <summary>The fifth-order weights less the fourth-order ones.</summary>
    private static readonly double[] ErrorWeights =
    [
        (37.0 / 378) - (2825.0 / 27648),
        0,
        (250.0 / 621) - (18575.0 / 48384),
        (125.0 / 594) - (13525.0 / 55296),
        -277.0 / 14336,
        (512.0 / 1771) - 0.25,
    ];

    /// <summary>
    /// Moves a state on by some time. Returns false if the equation is too stiff to follow, or not finite.
    /// </summary>
    public static bool TryAdvance<T, TField>(TField field, Span<T> state, double time)
        where T : unmanaged, IScalar<T>
        where TField : IVectorField<T>
    {
        int n = state.Length;
        Span<T> rates = stackalloc T[Stages * n];
        Span<T> trial = stackalloc T[n];
        double remaining = time;
        double step = time;
        int trials = 0;
        while (remaining > 0)
        {
            if (trials == MaxSteps)
            {
                return false;
            }

            trials++;
            step = Math.Min(step, remaining);
            for (int stage = 0; stage < Stages; stage++)
            {
                Extrapolate(state, step, StageWeights[stage], rates, trial);
                field.Rate(trial, rates.Slice(stage * n, n));
            }

            Extrapolate(state, step, FifthOrderWeights, rates, trial);
            double error = ErrorOverAllowed<T>(state, trial, step, rates);
            if (error <= 1)
            {
                trial.CopyTo(state);
                remaining -= step;
            }

            // Most calls take one step, and need not pay for the power.
            if (remaining > 0)
            {
                step *= StepFactor(error);
            }
        }

        return true;
    }

    /// <summary>What to multiply the step by. An error that is NaN counts as wild.</summary>
    private static double StepFactor(double error) =>
        error < WildError ? Math.Min(MaxGrowth, Safety * Math.Pow(error, StepExponent)) : CutAfterWildError;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Extrapolate<T>(
        ReadOnlySpan<T> state,
        double step,
        double[] weights,
        ReadOnlySpan<T> rates,
        Span<T> trial
    )
        where T : unmanaged, IScalar<T>
    {
        for (int i = 0; i < state.Length; i++)
        {
            trial[i] = state[i] + (step * WeightedRate(weights, rates, i, state.Length));
        }
    }

    /// <summary>The largest ratio of a component's estimated error to what it is allowed.</summary>
    private static double ErrorOverAllowed<T>(
        ReadOnlySpan<T> state,
        ReadOnlySpan<T> trial,
        double step,
        ReadOnlySpan<T> rates
    )
        where T : unmanaged, IScalar<T>
    {
        double largest = 0;
        for (int i = 0; i < state.Length; i++)
        {
            double size = Math.Abs(state[i].Value) + Math.Abs(trial[i].Value) + SmallestSize;
            double error = Math.Abs(step * WeightedRate(ErrorWeights, rates, i, state.Length).Value);
            largest = Math.Max(largest, error / (Accuracy * size));
        }

        return largest;
    }

    private static T WeightedRate<T>(double[] weights, ReadOnlySpan<T> rates, int component, int components)
        where T : unmanaged, IScalar<T>
    {
        T sum = 0.0;
        for (int stage = 0; stage < weights.Length; stage++)
        {
            sum += weights[stage] * rates[(stage * components) + component];
        }

        return sum;
    }
}
