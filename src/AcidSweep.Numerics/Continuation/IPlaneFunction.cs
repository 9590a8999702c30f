namespace AcidSweep.Numerics;

/// <summary>A function on the unit square whose zeros are wanted. It is NaN where it is undefined.</summary>
internal interface IPlaneFunction
{
    double Value(PlanePoint at);

    (double Value, PlanePoint Gradient) Linearize(PlanePoint at);

    /// <summary>A second function, on whose zeros the curve must also have points; NaN if there is none.</summary>
    double Mark(PlanePoint at);
}
