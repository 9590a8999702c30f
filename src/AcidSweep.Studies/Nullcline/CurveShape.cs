namespace AcidSweep.Studies;

/// <summary>
/// A curve f(x, y(x)) = 0 at one point. Differentiating that once gives its slope, and twice its curvature.
/// </summary>
internal readonly struct CurveShape
{
    /// <summary>Works it out from f with its derivatives along x twice, along y twice, and along both.</summary>
    public CurveShape(in CheckedJet alongX, in CheckedJet alongY, in CheckedJet mixed)
    {
        Inexact<Real> fx = new(mixed.Jet.AlongFirst, mixed.Errors.AlongFirst);
        Inexact<Real> fy = new(mixed.Jet.AlongSecond, mixed.Errors.AlongSecond);
        Inexact<Real> fxx = new(alongX.Jet.AlongBoth, alongX.Errors.AlongBoth);
        Inexact<Real> fyy = new(alongY.Jet.AlongBoth, alongY.Errors.AlongBoth);
        Inexact<Real> fxy = new(mixed.Jet.AlongBoth, mixed.Errors.AlongBoth);
        Slope = -fx / fy;
        Curvature = -(fxx + (2 * fxy * Slope) + (fyy * Slope * Slope)) / fy;
        Residual = Math.Abs(mixed.Jet.Value);
        Steepness = double.Hypot(fx.Value, fy.Value);
        IsAccurate = alongX.IsAccurate && alongY.IsAccurate && mixed.IsAccurate;
    }

    public Inexact<Real> Slope { get; }

    public Inexact<Real> Curvature { get; }

    /// <summary>The size of f.</summary>
    public double Residual { get; }

    /// <summary>The length of its gradient.</summary>
    public double Steepness { get; }

    /// <summary>Whether all derivatives are within their tolerance.</summary>
    public bool IsAccurate { get; }
}
