namespace AcidSweep.Studies;

/// <summary>Fills in the slopes that a model does not give, by differences inside the box.</summary>
/// <param name="coordinates">The problem's coordinates.</param>
/// <param name="functionsAt">The functions with their errors at a point, or null where they are undefined.</param>
/// <param name="expect">Is told of points whose functions are about to be asked for.</param>
internal sealed class Differences(
    Coordinate[] coordinates,
    Func<double[], Inexact<Real>[]?> functionsAt,
    Action<IEnumerable<double[]>> expect
)
{
    private readonly DifferenceStep[] steps = [.. coordinates.Select(coordinate => new DifferenceStep(coordinate))];

    /// <summary>
    /// Earlier gradients tell how large a function's terms are, even where they cancel. The last may be that of a wild
    /// trial, so the one with the lowest objective is kept as well.
    /// </summary>
    private Known? last;
    private Known? lowest;

    /// <summary>Whether the last slopes may be those of noise that is not known.</summary>
    public bool SeemedNoisy => Array.Exists(steps, step => step.SeemedNoisy);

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
        if (!isSingular)
        {
            FitTogether(at, values, gradients);
        }

        var stepsTaken = new double[at.Length];
        for (int i = 0; i < at.Length; i++)
        {
            if (!LacksSlope(gradients, i))
            {
                continue;
            }

            var stencil = CanMove(i) ? StencilAlong(i) : null;
            if (CanMove(i) && stencil is null)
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

        Stencil? StencilAlong(int i) => isSingular ? steps[i].Shortest(at[i], values, Line(at, i)) : steps[i].Fitted;
    }

    private static double[] Moved(double[] at, int i, double position)
    {
        double[] moved = [.. at];
        moved[i] = position;
        return moved;
    }

    private double SizeOfTerms(double[] at, int function) =>
        last is null || lowest is null
            ? 0
            : Math.Min(
                Coordinate.SizeOfTerms(coordinates, at, last.Gradients[function]),
                Coordinate.SizeOfTerms(coordinates, at, lowest.Gradients[function])
            );

    private bool CanMove(int i) => coordinates[i].Lower < coordinates[i].Upper;

    /// <summary>Each round has the next trial of every coordinate whose step does not fit yet.</summary>
    private void FitTogether(double[] at, double[] values, double[][] gradients)
    {
        var lacking = Enumerable.Range(0, at.Length).Where(i => CanMove(i) && LacksSlope(gradients, i));
        List<(int Coordinate, IEnumerator<double> Steps)> fits = [.. lacking.Select(i => (i, Begin(i)))];
        while (fits.Count > 0)
        {
            fits.RemoveAll(fit => !fit.Steps.MoveNext());
            expect(fits.SelectMany(fit => PointsOfStencil(fit.Coordinate, fit.Steps.Current)));
        }

        IEnumerator<double> Begin(int i)
        {
            double[] termSizes =
            [
                .. gradients.Select((gradient, j) => double.IsFinite(gradient[i]) ? double.NaN : SizeOfTerms(at, j)),
            ];
            return steps[i].Fit(at[i], values, Line(at, i), termSizes).GetEnumerator();
        }

        IEnumerable<double[]> PointsOfStencil(int i, double step) =>
            from position in Stencil.Positions(at[i], step, coordinates[i].Lower, coordinates[i].Upper)
            select Moved(at, i, position);
    }

    private Stencil.Line Line(double[] at, int i) =>
        position =>
            position >= coordinates[i].Lower && position <= coordinates[i].Upper
                ? functionsAt(Moved(at, i, position))
                : null;

    private sealed record Known(double Objective, double[][] Gradients);
}
