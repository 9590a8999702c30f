using MathNet.Numerics.RootFinding;

namespace AcidSweep.Numerics;

/// <summary>A traced curve. A closed one ends with its first point again.</summary>
internal sealed record Branch(List<(PlanePoint At, bool Marked)> Points, PlanePoint? BrokenAt);

/// <summary>
/// Finds the zero set of a function in the unit square. A scan gives seeds; from each that is on no branch yet, the curve is
/// followed both ways by arclength, with the tangent as predictor and Newton's method across it as corrector.
/// </summary>
internal sealed class CurveTracer(IPlaneFunction function, int scan)
{
    private const double LongestStep = 0.01;
    private const double ShortestStep = 1e-9;
    private const double LargestTurn = 0.1;
    private const int MaxPoints = 200_000;
    private readonly List<List<PlanePoint>> traced = [];

    private enum Ending
    {
        Edge,
        Closed,
        Broken,
    }

    /// <summary>Whether the function had a value anywhere in the scan.</summary>
    public bool Defined { get; private set; }

    public List<Branch> TraceAll()
    {
        List<Branch> branches = [];
        foreach (var seed in Seeds().Where(seed => !IsTraced(seed)))
        {
            if (function.Linearize(seed).Gradient is not { Length: > 0 and < double.PositiveInfinity } gradient)
            {
                continue;
            }

            var (points, ending) = Follow(seed, gradient.Across, 1);
            PlanePoint? broken = ending == Ending.Broken ? points[^1] : null;
            if (ending != Ending.Closed)
            {
                var (back, backEnding) = Follow(seed, -1 * gradient.Across, -1);
                broken ??= backEnding == Ending.Broken ? back[^1] : null;
                points.InsertRange(0, back.Skip(1).Reverse());
                if ((points[0].X, points[0].Y).CompareTo((points[^1].X, points[^1].Y)) > 0)
                {
                    points.Reverse();
                }
            }

            traced.Add(points);
            branches.Add(new(WithMarks(points, ending == Ending.Closed), broken));
        }

        return branches;
    }

    /// <summary>A chord strays from its arc by an eighth of its length times its turn.</summary>
    private bool IsTraced(PlanePoint seed) =>
        traced.Exists(curve =>
            Enumerable
                .Range(0, curve.Count)
                .Any(i =>
                    seed.DistanceToSegment(curve[Math.Max(i - 1, 0)], curve[i])
                    <= 1e-7 + (LargestTurn / 4 * (curve[i] - curve[Math.Max(i - 1, 0)]).Length)
                )
        );

    /// <summary>Zeros on the scan's edges, then those that Newton's method reaches from dips of |f|, which hide small closed curves.</summary>
    private IEnumerable<PlanePoint> Seeds()
    {
        double[][] values =
        [
            .. Enumerable
                .Range(0, scan + 1)
                .Select(i => Enumerable.Range(0, scan + 1).Select(j => function.Value(Node(i, j))).ToArray()),
        ];
        Defined = values.Any(line => line.Any(double.IsFinite));
        var nodes = Enumerable.Range(0, scan + 1).SelectMany(i => Enumerable.Range(0, scan + 1).Select(j => (i, j)));
        foreach (var (i, j) in nodes)
        {
            foreach (
                var (k, l) in new[] { (i + 1, j), (i, j + 1) }.Where(next => Math.Max(next.Item1, next.Item2) <= scan)
            )
            {
                var (here, there, from, along) = (values[i][j], values[k][l], Node(i, j), Node(k, l) - Node(i, j));

                // A pole changes sign too, but grows towards the change.
                if (
                    double.IsFinite(here + there)
                    && Math.Sign(here) != Math.Sign(there)
                    && Root(t => function.Value(from + (t * along)), here, there) is { } t
                    && Math.Abs(function.Value(from + (t * along))) <= 1e-6 * Math.Max(Math.Abs(here), Math.Abs(there))
                )
                {
                    yield return Correct(from + (t * along), along)?.At ?? from + (t * along);
                }
            }
        }

        foreach (var (i, j) in nodes.Where(node => Math.Min(node.i, node.j) > 0 && Math.Max(node.i, node.j) < scan))
        {
            double[] ratios =
            [
                .. new[] { values[i - 1][j], values[i + 1][j], values[i][j - 1], values[i][j + 1] }.Select(neighbour =>
                    neighbour / values[i][j]
                ),
            ];
            if (
                ratios.All(ratio => ratio >= 1)
                && ratios.Max() > 1.5
                && (
                    Correct(Node(i, j), null, 30)
                    ?? Correct(Node(i, j) + new PlanePoint(0.3 / scan, 0.2 / scan), null, 30)
                )
                    is { } zero
            )
            {
                yield return zero.At;
            }
        }

        PlanePoint Node(int i, int j) => new((double)i / scan, (double)j / scan);
    }

    private static double? Root(Func<double, double> f, double atStart, double atEnd)
    {
        if (atStart == 0 || atEnd == 0)
        {
            return atStart == 0 ? 0 : 1;
        }

        // Math.NET's accuracy applies to the value as well, and it cannot take NaN.
        double scale = Math.Abs(atStart - atEnd);
        Brent.TryFindRoot(
            t => f(t) / scale is var value && double.IsFinite(value) ? value : 0,
            0,
            1,
            1e-14,
            80,
            out double root
        );
        return root is >= 0 and <= 1 ? root : null;
    }

    private (List<PlanePoint> Points, Ending Ending) Follow(PlanePoint seed, PlanePoint heading, int orientation)
    {
        List<PlanePoint> points = [seed];
        var (here, tangent) = (seed, heading);
        for (double step = LongestStep / 4; step > ShortestStep && points.Count < MaxPoints; )
        {
            double toX = Room(here.X, tangent.X),
                toY = Room(here.Y, tangent.Y),
                length = Math.Min(step, Math.Min(toX, toY));
            if (length < 1e-12)
            {
                return (points, Ending.Edge);
            }

            // On the edge the corrector may only move along it.
            var guess = (here + (length * tangent)).Clamped;
            var next =
                length == toX ? Correct(guess with { X = Math.Round(guess.X) }, new(0, 1))
                : length == toY ? Correct(guess with { Y = Math.Round(guess.Y) }, new(1, 0))
                : Correct(guess, tangent.Across);
            var onward = orientation * (next?.Gradient.Across ?? default);

            // The gradient flips on a jump to a neighbouring branch. Only over a tiny step is it a true crossing.
            if (onward.Dot(tangent) < 0 && length < 1e-6)
            {
                (onward, orientation) = (-1 * onward, -orientation);
            }

            double turn = (onward - tangent).Length;
            if (next is not { At: var at } || !(turn <= LargestTurn) || (at - guess).Length > LargestTurn * length)
            {
                step = length / 2;
                continue;
            }

            if (
                points.Count > 3
                && onward.Dot(heading) > 0.9
                && (seed - here).Dot(tangent) > 0
                && seed.DistanceToSegment(here, at) <= LargestTurn / 4 * length
            )
            {
                points.Add(seed);
                return (points, Ending.Closed);
            }

            points.Add(at);
            (here, tangent, step) = (at, onward, turn < LargestTurn / 2 ? Math.Min(1.6 * step, LongestStep) : step);
        }

        return (points, here.DistanceToEdge < 1e-5 ? Ending.Edge : Ending.Broken);

        static double Room(double position, double speed) =>
            Math.Abs(speed) < 1e-12 ? double.PositiveInfinity : (speed > 0 ? 1 - position : position) / Math.Abs(speed);
    }

    /// <summary>Newton's method along a direction, or along the gradient, until rounding or the model's own noise stops it.</summary>
    private (PlanePoint At, PlanePoint Gradient)? Correct(PlanePoint at, PlanePoint? direction, int iterations = 8)
    {
        var best = (Move: double.PositiveInfinity, At: at, Gradient: default(PlanePoint));
        for (int i = 0; i < iterations; i++)
        {
            var (value, gradient) = function.Linearize(at);
            var move = value / gradient.Dot(direction ?? gradient) * (direction ?? gradient);
            if (!double.IsFinite(move.Length) || (best.Move < 1e-8 && move.Length > best.Move / 2))
            {
                break;
            }

            best = (move.Length, at, gradient);
            if (move.Length < 1e-13 && Math.Abs(value) < 1e-12)
            {
                break;
            }

            at = (at - move).Clamped;
        }

        return best.Move < 1e-8 ? (best.At, best.Gradient) : null;
    }

    private List<(PlanePoint At, bool Marked)> WithMarks(List<PlanePoint> points, bool closed)
    {
        // A traced point within rounding of a mark is that mark.
        double[] marks = [.. points.Select(function.Mark)];
        double noise = 1e-14 * marks.Select(Math.Abs).Where(double.IsFinite).DefaultIfEmpty().Max();
        marks = Array.ConvertAll(marks, mark => Math.Abs(mark) <= noise ? 0 : mark);
        List<(PlanePoint At, bool Marked)> all = [];
        for (int i = 0; i < points.Count; i++)
        {
            if (i > 0 && marks[i - 1] * marks[i] < 0)
            {
                var (from, chord) = (points[i - 1], points[i] - points[i - 1]);
                if (
                    Root(t => function.Mark(OnCurve(t)), marks[i - 1], marks[i]) is { } t
                    && Math.Abs(function.Mark(OnCurve(t))) <= 1e-4 * Math.Abs(marks[i] - marks[i - 1])
                )
                {
                    all.Add((OnCurve(t), true));
                }

                PlanePoint OnCurve(double fraction) =>
                    Correct(from + (fraction * chord), chord.Across)?.At ?? from + (fraction * chord);
            }

            all.Add((points[i], marks[i] == 0 && !(closed && i == points.Count - 1)));
        }

        return all;
    }
}
