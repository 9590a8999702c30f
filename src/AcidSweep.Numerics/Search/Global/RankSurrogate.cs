using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// Cubic radial basis functions through the ranks of the trials. Ranks have room for failures and broken constraints,
/// and no huge value flattens the others.
/// </summary>
internal sealed class RankSurrogate
{
    /// <summary>A trial so near a better one is left out, since the jump in rank would make the fit swing.</summary>
    private const double LeastDistance = 0.03;

    /// <summary>These keep the system regular if all points lie in a plane.</summary>
    private const double Smoothing = 1e-6;
    private const double SlopeRidge = 1e-8;

    private readonly Archive archive;
    private readonly double[][] points;

    /// <summary>One for each point, the constant, and a slope for each variable.</summary>
    private readonly double[] coefficients;

    public RankSurrogate(Archive archive, Workspace workspace)
    {
        this.archive = archive;
        List<double[]> apart = [];
        foreach (var trial in archive.All.OrderBy(trial => trial.Rank))
        {
            if (apart.TrueForAll(point => archive.SquaredDistance(point, trial.At) > LeastDistance * LeastDistance))
            {
                apart.Add(trial.At);
            }
        }

        points = [.. apart];
        int count = points.Length;
        int size = count + 1 + archive.Axes.Length;
        workspace.Mark = 0;
        var system = new DenseLu(size, workspace);
        double[][] tails = [.. points.Select(Tail)];
        for (int i = 0; i < size; i++)
        {
            var row = system.RowToFill(i);
            row.Clear();
            for (int k = 0; k < count; k++)
            {
                row[k] = i < count ? Cube(archive.SquaredDistance(points[i], points[k])) : tails[k][i - count];
            }

            if (i < count)
            {
                tails[i].CopyTo(row[count..]);
            }

            row[i] += i < count ? Smoothing : -SlopeRidge;
        }

        system.Factor();
        coefficients = [.. Enumerable.Range(0, size).Select(rank => rank < count ? (double)rank : 0)];
        system.Solve(coefficients);
    }

    /// <summary>The rank that it expects at a point, and the distance to the nearest trial.</summary>
    public double At(double[] point, out double distance)
    {
        double sum = Dot(Tail(point), coefficients.AsSpan(points.Length));
        double nearest = double.PositiveInfinity;
        for (int k = 0; k < points.Length; k++)
        {
            double squared = archive.SquaredDistance(point, points[k]);
            sum += coefficients[k] * Cube(squared);
            nearest = Math.Min(nearest, squared);
        }

        distance = Math.Sqrt(nearest);
        return sum;
    }

    private static double Cube(double squared) => squared * Math.Sqrt(squared);

    /// <summary>The terms of the linear part.</summary>
    private double[] Tail(double[] point) => [1, .. point.Select((x, i) => archive.Axes[i].IsChoice ? 0 : x)];
}
