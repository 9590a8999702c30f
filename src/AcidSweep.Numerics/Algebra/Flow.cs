namespace AcidSweep.Numerics;

/// <summary>An autonomous differential equation.</summary>
internal interface IVectorField<T>
{
    void Rate(ReadOnlySpan<T> state, Span<T> rate);
}

/// <summary>The Cash-Karp pair with adaptive steps, for any scalar. Math.NET's solvers have fixed steps and carry no derivatives.</summary>
internal static class Flow
{
    /// <summary>The relative error allowed in one step.</summary>
    public const double Accuracy = 1e-9;
    private const int MaxSteps = 2_000_000;

    // Rows 1 to 5 make the stages, row 6 the fifth-order step, and row 7 its error.
    private static readonly double[][] Tableau =
    [
        [],
        [1.0 / 5],
        [3.0 / 40, 9.0 / 40],
        [3.0 / 10, -9.0 / 10, 6.0 / 5],
        [-11.0 / 54, 5.0 / 2, -70.0 / 27, 35.0 / 27],
        [1631.0 / 55296, 175.0 / 512, 575.0 / 13824, 44275.0 / 110592, 253.0 / 4096],
        [37.0 / 378, 0, 250.0 / 621, 125.0 / 594, 0, 512.0 / 1771],
        [
            (37.0 / 378) - (2825.0 / 27648),
            0,
            (250.0 / 621) - (18575.0 / 48384),
            (125.0 / 594) - (13525.0 / 55296),
            -277.0 / 14336,
            (512.0 / 1771) - 0.25,
        ],
    ];

    public static void Advance<T, TField>(TField field, Span<T> state, double time)
        where T : unmanaged, IScalar<T>
        where TField : IVectorField<T>
    {
        int n = state.Length;
        Span<T> rates = stackalloc T[6 * n],
            trial = stackalloc T[n];
        double step = time;
        for (int count = 0; time > 0; count++)
        {
            if (count == MaxSteps)
            {
                throw new WorkLimitException("the flow between two events is too stiff to follow, or not finite");
            }

            step = Math.Min(step, time);
            for (int stage = 0; stage <= 6; stage++)
            {
                for (int i = 0; i < n; i++)
                {
                    trial[i] = state[i] + (step * Combine<T>(Tableau[stage], rates, i, n));
                }

                if (stage < 6)
                {
                    field.Rate(trial, rates.Slice(stage * n, n));
                }
            }

            double error = 0;
            for (int i = 0; i < n; i++)
            {
                double size = Math.Abs(state[i].Value) + Math.Abs(trial[i].Value) + 1e-290;
                error = Math.Max(error, Math.Abs(step * Combine<T>(Tableau[7], rates, i, n).Value) / (Accuracy * size));
            }

            if (error <= 1)
            {
                trial.CopyTo(state);
                time -= step;
            }

            step *=
                time == 0 ? 1
                : error < 1e5 ? Math.Min(4, 0.85 * Math.Pow(error, -0.2))
                : 0.1;
        }
    }

    private static T Combine<T>(double[] weights, ReadOnlySpan<T> rates, int component, int size)
        where T : unmanaged, IScalar<T>
    {
        T sum = 0.0;
        for (int stage = 0; stage < weights.Length; stage++)
        {
            sum += weights[stage] * rates[(stage * size) + component];
        }

        return sum;
    }
}
