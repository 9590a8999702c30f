namespace AcidSweep.Numerics;

/// <summary>A point or a direction in the unit square onto which a plane is mapped.</summary>
internal readonly record struct PlanePoint(double X, double Y)
{
    public double Length => double.Hypot(X, Y);

    /// <summary>The nearest point of the square.</summary>
    public PlanePoint Clamped => new(Math.Clamp(X, 0, 1), Math.Clamp(Y, 0, 1));

    /// <summary>The unit vector a right angle clockwise from this one.</summary>
    public PlanePoint UnitNormal => 1 / Length * new PlanePoint(Y, -X);

    public double DistanceToEdge => Math.Min(Math.Min(X, 1 - X), Math.Min(Y, 1 - Y));

    public static PlanePoint operator +(PlanePoint a, PlanePoint b) => new(a.X + b.X, a.Y + b.Y);

    public static PlanePoint operator -(PlanePoint a, PlanePoint b) => new(a.X - b.X, a.Y - b.Y);

    public static PlanePoint operator *(double factor, PlanePoint a) => new(factor * a.X, factor * a.Y);

    public double Dot(PlanePoint other) => (X * other.X) + (Y * other.Y);

    public double DistanceToSegment(PlanePoint from, PlanePoint to)
    {
        var segment = to - from;
        var offset = this - from;
        double nearestFraction = segment == default ? 0 : Math.Clamp(offset.Dot(segment) / segment.Dot(segment), 0, 1);
        return (offset - (nearestFraction * segment)).Length;
    }
}
