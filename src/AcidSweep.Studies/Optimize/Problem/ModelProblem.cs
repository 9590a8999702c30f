namespace AcidSweep.Studies;

/// <summary>
/// A goal at one point of a study, as an optimizer sees it. Gradients are exact; where a model gives none, they are
/// <see cref="Differences"/>.
/// </summary>
internal sealed class ModelProblem : IProblem
{
    /// <summary>The relative rounding of a function: a few units in its last place.</summary>
    private const double Rounding = 4e-16;

    /// <summary>Two values that each err by the noise can differ by twice as much.</summary>
    private const double ToleranceInNoises = 2;

    /// <summary>
    /// Only a formula's noise is a bound. Any other model may be noisier than it shows, by this share of its value.
    /// </summary>
    private const double UnseenNoise = 1e-11;

    /// <summary>A step onto a constraint misses it by the roundings of a linear system, so it gets some room.</summary>
    private const double ConstraintRoomInRoundings = 64;

    /// <summary>
    /// The search for a feasible point minimizes the square of a shortfall. It gets within a few errors of the model,
    /// but not much below the square root of the rounding.
    /// </summary>
    private const double NearMissInErrors = 4;
    private const double NearMissInRoundings = 1e6;

    private readonly GoalFunctions functions;
    private readonly ParameterSpace space;
    private readonly double[] values;
    private readonly Replies? replies;
    private Differences? differences;
    private MeasuredNoise? measuredNoise;
    private double largestRandomError;
    private LostDigits? lostDigits;

    /// <summary>Sets it up for one start.</summary>
    /// <param name="site">The goal and its point.</param>
    /// <param name="calls">Where the model's replies come from, or null to call it directly.</param>
    public ModelProblem(SearchSite site, IModelCalls? calls)
    {
        Goal = site.Goal;
        Point = site.Point;
        space = site.Space;

        // Starts that share a ledger take turns in the middle of an evaluation.
        values = calls is null ? site.Values : [.. site.Values];
        functions = new(Goal, site.Runner, space, values, Point);
        Coordinates = site.Coordinates;
        replies = calls is null ? null : new(calls, InputAt);
        Lower = Array.ConvertAll(Coordinates, coordinate => coordinate.Lower);
        Upper = Array.ConvertAll(Coordinates, coordinate => coordinate.Upper);
    }

    public Goal Goal { get; }

    public PointContext Point { get; }

    public Coordinate[] Coordinates { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    public bool IsClosedForm => Goal.IsClosedForm;

    public bool RunsSideBySide => replies is not null;

    public int Evaluations { get; private set; }

    /// <summary>Whether noise was measured beyond the digits that the model shows.</summary>
    public bool IsNoisy => measuredNoise is not null;

    /// <summary>Why the last undefined point was undefined.</summary>
    public Outcome Failure => functions.Failure;

    /// <summary>
    /// A program may leave its gradient out, whereas any other model that has one lacks it only where it does not
    /// exist.
    /// </summary>
    private bool HasExactSlopes => Goal.IsDifferentiable && !Goal.Model.Definition.RunsPrograms;

    public bool IsLogarithmic(int coordinate) => Coordinates[coordinate].Log;

    public bool IsEquation(int constraint) => Goal.Owners[constraint].Relation == Relation.Equal;

    public bool RanAway(int coordinate, double value) => Coordinates[coordinate].RanAway(value);

    /// <summary>The values of the variables at some coordinates.</summary>
    public double[] VariablesAt(double[] at)
    {
        var variables = new double[at.Length];
        for (int i = 0; i < at.Length; i++)
        {
            variables[i] = Coordinates[i].ToValue(at[i]);
        }

        return variables;
    }

    public Sample? Evaluate(double[] at)
    {
        var results = new double[Goal.Functions.Length];
        var outputs = new Inexact<Real>[Goal.Model.OutputCount];
        var gradients = new double[results.Length][];
        for (int j = 0; j < gradients.Length; j++)
        {
            gradients[j] = new double[at.Length];
        }

        MoveTo(at);
        Evaluations++;
        if (ComputeWithGradients(replies?.Take(at, withSlopes: true), results, gradients, outputs) is not { } outcome)
        {
            return null;
        }

        double[]? steps = null;
        if (LacksSlopes(gradients))
        {
            differences ??= new(Coordinates, FunctionsAt, ExpectFunctions);
            steps = differences.Fill(at, results, gradients, isSingular: HasExactSlopes);
            if (steps is null)
            {
                return null;
            }

            if (differences.SeemedNoisy && measuredNoise is null && MeasureNoise(at, steps))
            {
                // Steps that have chased the noise down say nothing of the scale.
                differences = null;
                return Evaluate(at);
            }

            MoveTo(at);
        }

        Span<Inexact<Real>> bounded = stackalloc Inexact<Real>[results.Length];
        functions.Bound(outputs, bounded);
        if (IsClosedForm && HasLostDigits(bounded, at, gradients))
        {
            functions.Failure = Outcome.Invalid("the objective or a constraint has lost its digits to rounding");
            return null;
        }

        double noise = ErrorOf(WithNoise(bounded[0], at)) + RoundingOf(results[0], at, gradients[0]);
        bool isRandom = Goal.Model.Definition.HasNoisySlopes(outcome);
        if (isRandom && outcome.IsOk)
        {
            // A random solver may do a hundred times better at one point than at the next, which it is compared with.
            largestRandomError = Math.Max(largestRandomError, noise);
            noise = largestRandomError;
        }

        double unseenNoise = IsClosedForm ? 0 : UnseenNoise * Math.Abs(results[0]);
        var (tolerances, nearMisses) = results.Length > 1 ? ShortfallsAllowed(bounded, at, gradients) : default;
        bool isSingular = steps is not null && HasExactSlopes;
        return new ModelSample(at, results, gradients, noise)
        {
            Tolerance = (ToleranceInNoises * noise) + unseenNoise,
            ConstraintTolerances = tolerances,
            NearMisses = nearMisses,
            DifferenceSteps = isSingular ? null : steps,
            HasNoisySlopes = isRandom,
            HasUnderflowed = bounded[0].LeftRange,
            Outputs = outputs,
            Outcome = outcome,
            SingularSteps = isSingular ? steps : null,
        };
    }

    public void Expect(IEnumerable<double[]> points) => replies?.Fetch(points, withSlopes: true);

    /// <summary>A built-in model's path must not depend on whether it is called directly, so it screens none.</summary>
    public double[]?[] Screen(IEnumerable<double[]> candidates)
    {
        if (replies is null || !Goal.IsUsersOwn)
        {
            return [];
        }

        return [.. replies.Fetch(candidates, withSlopes: true).Select(evaluation => evaluation.Response.Values)];
    }

    public Sample WithMeasuredNoise(Sample sample)
    {
        if (sample.DifferenceSteps is not { } steps)
        {
            return sample;
        }

        bool wasKnown = measuredNoise is not null;
        return MeasureNoise(sample.At, steps) || wasKnown ? Evaluate(sample.At) ?? sample : sample;
    }

    public double[] Hessian(double[] at, double[] multipliers)
    {
        int n = at.Length;
        var hessian = new double[n * n];
        var seeds = new HyperDual[values.Length];
        var results = new HyperDual[Goal.Functions.Length];
        MoveTo(at);

        // A pass pairs the infinitesimal a with both b and c, and so gives two entries of a row.
        for (int i = 0; i < n; i++)
        {
            for (int j = i; j < n; j += 2)
            {
                int k = Math.Min(j + 1, n - 1);
                Array.Clear(seeds);
                foreach (int moved in (int[])[i, j, k])
                {
                    int slot = Goal.Variables[moved].Slot;
                    var shift = HyperDual.Seed(a: moved == i, b: moved == j, c: moved == k);
                    seeds[slot] = Coordinates[moved].Change(values[slot], shift);
                }

                functions.Compute<HyperDual>(seeds, results, outputs: []);
                var lagrangian = results[0];
                for (int c = 0; c < multipliers.Length; c++)
                {
                    lagrangian -= multipliers[c] == 0 ? 0.0 : multipliers[c] * results[c + 1];
                }

                Set(i, j, lagrangian.AB);
                Set(i, k, lagrangian.AC);
            }
        }

        return hessian;

        void Set(int row, int column, double entry)
        {
            hessian[(row * n) + column] = double.IsFinite(entry) ? entry : 0;
            hessian[(column * n) + row] = hessian[(row * n) + column];
        }
    }

    /// <summary>One part of a gradient, per unit of the variable instead of its coordinate.</summary>
    public double SlopeInOwnUnits(Sample sample, double[] gradient, int i) =>
        gradient[i] / Coordinates[i].Stretch(Coordinates[i].ToValue(sample.At[i]));

    /// <summary>
    /// The largest part of the Lagrangian's gradient that no bound holds, or the largest violation, in the study's own
    /// units.
    /// </summary>
    public double Residual(Sample sample, double[] multipliers)
    {
        double[] gradient = sample.LagrangianGradient(multipliers);
        double residual = 0;
        for (int i = 0; i < gradient.Length; i++)
        {
            if (!sample.IsHeld(this, gradient, i))
            {
                residual = Math.Max(residual, Math.Abs(SlopeInOwnUnits(sample, gradient, i)));
            }
        }

        foreach (double slack in sample.Values.AsSpan(1))
        {
            residual = Math.Max(residual, -slack);
        }

        return residual;
    }

    private static bool LacksSlopes(double[][] gradients)
    {
        foreach (double[] gradient in gradients)
        {
            if (!double.IsFinite(SmallAlgebra.InfinityNorm(gradient)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>A bound that has overflowed is no bound, and must excuse nothing.</summary>
    private static double ErrorOf(Inexact<Real> function) =>
        double.IsFinite(function.Error.Value) ? function.Error.Value : 0;

    /// <summary>Returns whether there is more noise than the values were known to have.</summary>
    private bool MeasureNoise(double[] at, double[] steps)
    {
        // The values that are measured must not be widened by an earlier measurement.
        measuredNoise = null;
        measuredNoise = MeasuredNoise.Beside(at, steps, this, near => FunctionsAt(near)?[0], ExpectFunctions);
        return measuredNoise is not null;
    }

    private void MoveTo(double[] at)
    {
        for (int i = 0; i < at.Length; i++)
        {
            values[Goal.Variables[i].Slot] = Coordinates[i].ToValue(at[i]);
        }

        space.Derive(values);
    }

    /// <summary>The noise from rounding a function's value, and the point itself.</summary>
    private double RoundingOf(double value, double[] at, double[] gradient) =>
        (Rounding * Math.Abs(value)) + (Coordinate.Spacing * Coordinate.SizeOfTerms(Coordinates, at, gradient));

    private bool HasLostDigits(ReadOnlySpan<Inexact<Real>> bounded, double[] at, double[][] gradients)
    {
        lostDigits ??= new(bounded.Length, Coordinates, FunctionsAt);
        return lostDigits.AreLost(at, bounded, gradients);
    }

    private (double[] Tolerances, double[] NearMisses) ShortfallsAllowed(
        ReadOnlySpan<Inexact<Real>> bounded,
        double[] at,
        double[][] gradients
    )
    {
        var tolerances = new double[bounded.Length - 1];
        var nearMisses = new double[bounded.Length - 1];
        for (int i = 0; i < tolerances.Length; i++)
        {
            double error = ErrorOf(bounded[i + 1]);
            double room = ConstraintRoomInRoundings * RoundingOf(bounded[i + 1].Value, at, gradients[i + 1]);
            double rounding = IsClosedForm ? room + error : room;
            tolerances[i] = error + room;
            nearMisses[i] = (NearMissInErrors * error) + (NearMissInRoundings * rounding);
        }

        return (tolerances, nearMisses);
    }

    /// <summary>
    /// Computes the functions, and their slopes for <see cref="Dual.Directions"/> variables in each pass.
    /// </summary>
    private Outcome? ComputeWithGradients(
        ModelReply? reply,
        double[] results,
        double[][] gradients,
        Inexact<Real>[] outputs
    )
    {
        Span<Dual> seeds = stackalloc Dual[values.Length];
        Span<Dual> duals = stackalloc Dual[results.Length];
        int variables = Coordinates.Length;
        int first = 0;
        Outcome? outcome = null;
        do
        {
            int end = Math.Min(variables, first + Dual.Directions);
            Seed(seeds, first, end);
            var outcomeOfPass = functions.Compute<Dual>(seeds, duals, first == 0 ? outputs : [], reply?.Pass(first));
            outcome = first == 0 || outcomeOfPass is null ? outcomeOfPass : outcome;
            for (int j = 0; j < results.Length; j++)
            {
                results[j] = duals[j].Value;
                for (int i = first; i < end; i++)
                {
                    gradients[j][i] = duals[j][i - first];
                }
            }

            first = end;
        } while (first < variables && outcome is not null);

        return outcome;
    }

    private void Seed(Span<Dual> seeds, int first, int end)
    {
        seeds.Clear();
        for (int i = first; i < end; i++)
        {
            int slot = Goal.Variables[i].Slot;
            seeds[slot] = Stretch(i, values[slot]) * Dual.Seed(i - first);
        }
    }

    /// <summary>A program need not give the slope along a variable that cannot move.</summary>
    private double Stretch(int i, double value) =>
        Lower[i] == Upper[i] && !HasExactSlopes ? 0 : Coordinates[i].Stretch(value);

    private CallInput InputAt(double[] at, bool withSlopes)
    {
        double[] variables = VariablesAt(at);
        bool wantsSlopes = withSlopes && Goal.IsDifferentiable;
        return new(variables, wantsSlopes ? [.. variables.Select((value, i) => Stretch(i, value))] : []);
    }

    private void ExpectFunctions(IEnumerable<double[]> points) => replies?.Fetch(points, withSlopes: false);

    private Inexact<Real>[]? FunctionsAt(double[] at)
    {
        MoveTo(at);
        Evaluations++;
        var results = new Inexact<Real>[Goal.Functions.Length];
        var outputs = new Inexact<Real>[Goal.Model.OutputCount];
        var pass = replies?.Take(at, withSlopes: false).Pass(0);
        if (functions.Compute<Real>(new Real[values.Length], new Real[results.Length], outputs, pass) is null)
        {
            return null;
        }

        functions.Bound(outputs, results);
        results[0] = WithNoise(results[0], at);
        return results;
    }

    private Inexact<Real> WithNoise(Inexact<Real> objective, double[] at) =>
        measuredNoise is null ? objective : measuredNoise.Widen(objective, at);
}
