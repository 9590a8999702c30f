using MathNet.Numerics.RootFinding;

namespace AcidSweep.Numerics;

/// <summary>Locates where a function changes sign between 0 and 1, by Brent's method.</summary>
internal static class SignChange
{
    /// <summary>Nearly all the digits of a fraction.</summary>
    private const double Accuracy = 1e-14;

    /// <summary>Bisection alone would reach that accuracy in 47.</summary>
    private const int MaxIterations = 80;

    /// <summary>
    /// The place of the change, given the values at both ends. It may be a pole, a jump or an undefined point instead
    /// of a zero, so the caller must check the value there.
    /// </summary>
    public static double? Locate(Func<double, double> function, double atStart, double atEnd)
    {
        if (atStart == 0)
        {
            return 0;
        }

        if (atEnd == 0)
        {
            return 1;
        }

        double scale = Math.Abs(atStart - atEnd);
        Brent.TryFindRoot(Normalized, 0, 1, Accuracy, MaxIterations, out double root);
        return root is >= 0 and <= 1 ? root : null;

        // Math.NET's accuracy applies to the value as well, and it cannot take NaN.
        double Normalized(double fraction)
        {
            double value = function(fraction) / scale;
            return double.IsFinite(value) ? value : 0;
        }
    }
}
