namespace AcidSweep.Numerics;

/// <summary>A point or a direction in the unit square onto which a plane is mapped.</summary>
internal readonly record struct PlanePoint(double X, double Y)
{
    public double Length => double.Hypot(X, Y);

    public PlanePoint Clamped => new(Math.Clamp(X, 0, 1), Math.Clamp(Y, 0, 1));

    /// <summary>The unit vector at a right angle to this one.</summary>
    public PlanePoint Across => 1 / Length * new PlanePoint(Y, -X);

    public double DistanceToEdge => Math.Min(Math.Min(X, 1 - X), Math.Min(Y, 1 - Y));

    public static PlanePoint operator +(PlanePoint a, PlanePoint b) => new(a.X + b.X, a.Y + b.Y);

    public static PlanePoint operator -(PlanePoint a, PlanePoint b) => new(a.X - b.X, a.Y - b.Y);

    public static PlanePoint operator *(double k, PlanePoint a) => new(k * a.X, k * a.Y);

    public double Dot(PlanePoint other) => (X * other.X) + (Y * other.Y);

    public double DistanceToSegment(PlanePoint from, PlanePoint to)
    {
        var along = to - from;
        return (
            this
            - from
            - ((along == default ? 0 : Math.Clamp((this - from).Dot(along) / along.Dot(along), 0, 1)) * along)
        ).Length;
    }
}

/// <summary>A function on the unit square whose zeros are wanted. It is NaN where it is undefined.</summary>
internal interface IPlaneFunction
{
    double Value(PlanePoint at);

    (double Value, PlanePoint Gradient) Linearize(PlanePoint at);

    /// <summary>A second function, on whose zeros the curve must also have points; NaN if there is none.</summary>
    double Mark(PlanePoint at);
}
