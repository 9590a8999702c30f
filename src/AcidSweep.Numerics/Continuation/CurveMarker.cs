namespace AcidSweep.Numerics;

/// <summary>Gives a traced curve a point wherever <see cref="IPlaneFunction.Mark"/> is zero on it.</summary>
internal sealed class CurveMarker(IPlaneFunction function)
{
    /// <summary>A mark's value below this share of that at a point beside it is a zero, but for rounding.</summary>
    private const double RelativeRounding = 1e-12;

    /// <summary>
    /// At a zero the value falls below this share of its change over the chord. At a pole it does not.
    /// </summary>
    private const double ZeroShare = 1e-4;

    /// <summary>A value this small is within one steep step of underflowing.</summary>
    private const double NearUnderflow = 1e-200;

    /// <summary>A mark that falls to this share from one point to the next is fading, not nearing a zero.</summary>
    private const double FadingShare = 1e-6;

    private readonly NewtonCorrector corrector = new(function);

    /// <summary>The curve's points, with the marked ones put in between them.</summary>
    public List<(PlanePoint At, bool Marked)> Mark(List<PlanePoint> points, bool isClosed)
    {
        double[] values = MarkValues(points);
        List<(PlanePoint At, bool Marked)> result = [];
        for (int i = 0; i < points.Count; i++)
        {
            bool changesSign = i > 0 && ((values[i - 1] < 0 && values[i] > 0) || (values[i - 1] > 0 && values[i] < 0));
            if (changesSign && ZeroOnArc(points[i - 1], points[i], values[i - 1], values[i]) is { } zero)
            {
                result.Add((zero, Marked: true));
            }

            bool repeatsFirstPoint = isClosed && i == points.Count - 1;
            result.Add((points[i], Marked: values[i] == 0 && !repeatsFirstPoint && !HasUnderflowed(values, i)));
        }

        return result;
    }

    /// <summary>The smaller neighbour, since a mark that fades steeply has one large neighbour everywhere.</summary>
    private static double SizeBeside(double[] values, int i)
    {
        if (i > 0 && i < values.Length - 1)
        {
            return Math.Min(Math.Abs(values[i - 1]), Math.Abs(values[i + 1]));
        }

        double[] inwards = [.. (i == 0 ? values : Enumerable.Reverse(values)).Skip(1).Take(2).Select(Math.Abs)];
        return inwards is [var next, var after] && next > FadingShare * after ? next : 0;
    }

    /// <summary>Whether a zero lies in a stretch of zeros that begins where the values fade out of range.</summary>
    private static bool HasUnderflowed(double[] values, int i)
    {
        double[] nearestNonzero =
        [
            values.Take(i).LastOrDefault(value => value != 0),
            values.Skip(i).FirstOrDefault(value => value != 0),
        ];
        return nearestNonzero.Any(value => Math.Abs(value) is > 0 and < NearUnderflow);
    }

    /// <summary>A traced point within rounding of a mark is that mark, so its value is made exactly zero.</summary>
    private double[] MarkValues(List<PlanePoint> points)
    {
        double[] values = [.. points.Select(function.Mark)];
        return
        [
            .. values.Select((value, i) => Math.Abs(value) <= RelativeRounding * SizeBeside(values, i) ? 0 : value),
        ];
    }

    private PlanePoint? ZeroOnArc(PlanePoint from, PlanePoint to, double atStart, double atEnd)
    {
        var chord = to - from;
        if (SignChange.Locate(t => function.Mark(OnArc(from, chord, t)), atStart, atEnd) is not { } fraction)
        {
            return null;
        }

        var change = OnArc(from, chord, fraction);
        bool isZero = Math.Abs(function.Mark(change)) <= ZeroShare * Math.Abs(atEnd - atStart);
        return isZero ? change : null;
    }

    /// <summary>The point of the curve that lies across from a fraction of a chord.</summary>
    private PlanePoint OnArc(PlanePoint from, PlanePoint chord, double fraction)
    {
        var onChord = from + (fraction * chord);
        return corrector.CorrectAlong(onChord, chord.UnitNormal)?.At ?? onChord;
    }
}
