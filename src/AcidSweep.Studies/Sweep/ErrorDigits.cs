using System.Globalization;
using System.Runtime.CompilerServices;

namespace AcidSweep.Studies;

/// <summary>
/// Rounds an estimated error up to two digits. It has no more that mean anything, and a column of such numbers takes a
/// byte a row on disk, not eight.
/// </summary>
internal static class ErrorDigits
{
    // Errors beyond these are left as they are, so that every step is a normal number.
    private const int MostDecades = 300;
    private const double Least = 1e-299;
    private const double Greatest = 1e299;

    private const double Log10Of2 = 0.30102999566398120;

    /// <summary>A decade is guessed from the power of two, so a number can be up to 200 tenths of it.</summary>
    private const int MostTenths = 201;

    private static readonly double[]?[] StepsByDecade = new double[]?[(2 * MostDecades) + 1];

    /// <summary>
    /// The error stays as it is if it would pass what is allowed, since its row would then not look ok.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double RoundUp(double error, double allowed)
    {
        if (error is not (> Least and < Greatest))
        {
            return error;
        }

        int decade = (int)Math.Floor(Math.ILogB(error) * Log10Of2);
        double[] steps = StepsByDecade[MostDecades + decade] ??= StepsOf(decade);
        int tenths = (int)(error / steps[1]);
        double rounded = steps[tenths] >= error ? steps[tenths] : steps[tenths + 1];
        return rounded <= allowed ? rounded : error;
    }

    /// <summary>
    /// Each number of tenths of a power of ten, rounded up. Parsing gives the doubles that print short.
    /// </summary>
    private static double[] StepsOf(int decade)
    {
        var steps = new double[MostTenths + 1];
        for (int tenths = 0; tenths < steps.Length; tenths++)
        {
            int twoDigits = tenths <= 100 ? tenths : (tenths + 9) / 10 * 10;
            steps[tenths] = double.Parse(Invariant($"{twoDigits}e{decade - 1}"), CultureInfo.InvariantCulture);
        }

        return steps;
    }
}
