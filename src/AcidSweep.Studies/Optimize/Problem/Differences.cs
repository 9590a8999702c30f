namespace AcidSweep.Studies;

/// <summary>Fills in the slopes that a model does not give, by differences inside the box.</summary>
/// <param name="coordinates">The problem's coordinates.</param>
/// <param name="functionsAt">The functions with their errors at a point, or null where they are undefined.</param>
internal sealed class Differences(Coordinate[] coordinates, Func<double[], Inexact<Real>[]?> functionsAt)
{
    private readonly DifferenceStep[] steps = [.. coordinates.Select(coordinate => new DifferenceStep(coordinate))];

    /// <summary>
    /// Earlier gradients tell how large a function's terms are, even where they cancel. The last may be that of a wild
    /// trial, so the one with the lowest objective is kept as well.
    /// </summary>
    private Known? last;
    private Known? lowest;

    public static bool LacksSlope(double[][] gradients, int coordinate)
    {
        foreach (double[] gradient in gradients)
        {
            if (!double.IsFinite(gradient[coordinate]))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Replaces the slopes that are not finite. Returns the step along each coordinate, which is 0 where none was
    /// needed; or null if the functions are undefined all around.
    /// </summary>
    /// <param name="at">The point.</param>
    /// <param name="values">The functions there.</param>
    /// <param name="gradients">Their gradients.</param>
    /// <param name="isSingular">Whether the model has exact slopes, so that a missing one does not exist.</param>
    public double[]? Fill(double[] at, double[] values, double[][] gradients, bool isSingular)
    {
        var stepsTaken = new double[at.Length];
        for (int i = 0; i < at.Length; i++)
        {
            if (!LacksSlope(gradients, i))
            {
                continue;
            }

            bool canMove = coordinates[i].Lower < coordinates[i].Upper;
            var stencil = canMove ? StencilAlong(i, at, values, gradients, isSingular) : null;
            if (canMove && stencil is null)
            {
                return null;
            }

            stepsTaken[i] = stencil?.Step ?? 0;
            for (int j = 0; j < gradients.Length; j++)
            {
                gradients[j][i] = double.IsFinite(gradients[j][i]) ? gradients[j][i] : stencil?.Slope(j) ?? 0;
            }

            if (LacksSlope(gradients, i))
            {
                return null;
            }
        }

        last = new(values[0], gradients);
        lowest = lowest?.Objective < last.Objective ? lowest : last;
        return stepsTaken;
    }

    private double SizeOfTerms(double[] at, int function) =>
        last is null || lowest is null
            ? 0
            : Math.Min(
                Coordinate.SizeOfTerms(coordinates, at, last.Gradients[function]),
                Coordinate.SizeOfTerms(coordinates, at, lowest.Gradients[function])
            );

    private Stencil? StencilAlong(int i, double[] at, double[] values, double[][] gradients, bool isSingular)
    {
        if (isSingular)
        {
            return steps[i].Shortest(at[i], values, Line);
        }

        double[] termSizes =
        [
            .. gradients.Select((gradient, j) => double.IsFinite(gradient[i]) ? double.NaN : SizeOfTerms(at, j)),
        ];
        return steps[i].Fit(at[i], values, Line, termSizes);

        Inexact<Real>[]? Line(double position)
        {
            double[] moved = [.. at];
            moved[i] = position;
            return position >= coordinates[i].Lower && position <= coordinates[i].Upper ? functionsAt(moved) : null;
        }
    }

    private sealed record Known(double Objective, double[][] Gradients);
}
