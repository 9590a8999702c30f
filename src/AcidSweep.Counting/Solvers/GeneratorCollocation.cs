using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// Means under the ACID of the telegraph with dark current. The generator is Lv = drift·v′ + λ̂·(v∘jump − v), and
/// E[Lv] = 0 for any v. So if a polynomial v and a constant c make reward − c − Lv small everywhere, c is the reward's
/// mean to within that residual. They are found by collocation. The residual is sampled between the nodes, not
/// everywhere, so it estimates the error and does not prove it.
/// </summary>
/// <remarks>
/// L is the adjoint of the operator in eq. (72) of Sinzger-D'Angelo and Koeppl. docs/mathematics.md has the derivation.
/// This class chooses the size; <see cref="GeneratorEquation"/> solves at one size.
/// </remarks>
internal static class GeneratorCollocation
{
    public const string Method = "collocation";

    /// <summary>Allows for the residual peaking beside the midpoints at which it is sampled.</summary>
    private const double ResidualSafety = 1.25;

    /// <summary>The relative error that rounding leaves in the value, however small the residual is.</summary>
    private const double RoundingError = 16 * Accuracy.Epsilon;

    /// <summary>
    /// Second and third derivatives converge later than the value, so for them it aims this much lower.
    /// </summary>
    private const double HigherDerivativeMargin = 1e-3;

    /// <summary>
    /// The residual oscillates, so the error moves faster than the value does. The largest ratio found at 7,000 points
    /// with rates from 1e-5 to 1e4 was 40, and the median 0.005.
    /// </summary>
    private const double GradientErrorRatio = 100;

    // The first size is an empirical guess: for each factor e of accuracy, so many polynomials, and so many more for
    // each unit of the coordinate's half width. A poor guess costs only time.
    private const double SizePerLog = 0.39;
    private const double SizePerLogAndWidth = 0.4;

    /// <summary>A later size aims this many times below the tolerance, so that it is seldom just too small.</summary>
    private const double Overshoot = 3;

    /// <summary>One vector of nodes. Fewer would cost as much.</summary>
    private const int MinSize = Lanes.Count;

    /// <summary>Sizes are multiples of this, which also keeps the cached grids few.</summary>
    private const int SizeStep = LaneSystems.PanelSize;

    /// <summary>A step of an <see cref="Oversize"/> multiplies the size by this, and gains over a digit.</summary>
    private const double OversizeFactor = 1.15;

    /// <summary>The information rate or the ACID's variance, at gain 1.</summary>
    public static Estimate<T> Solve<T>(
        T on,
        T off,
        T dark,
        Quantity quantity,
        SolverSettings settings,
        Workspace workspace
    )
        where T : unmanaged, IScalar<T>
    {
        var plainFilter = new ScalarFilter<Lanes>(on.Value, off.Value, dark.Value, quantity);
        var accuracy = new Accuracy(settings.ToleranceOrDefault);
        double margin = T.Order <= 1 ? 1 : HigherDerivativeMargin;
        int size = FirstSize(plainFilter.HalfWidth[0], Math.Log(margin * accuracy.Tolerance));
        int extraSteps = settings.Oversize.Steps;
        int mark = workspace.Mark;
        var best = Estimate<T>.None(Method);
        bool wasAccepted = false;
        while (true)
        {
            workspace.Mark = mark;
            var attempt = new Attempt(plainFilter, size, workspace);

            // A result that is accepted but short of the aim gets one more size, since rounding may be what stops it.
            bool accepted = accuracy.Accepts(attempt.Value, attempt.Error);
            bool reachedAim = attempt.Error <= margin * accuracy.Aim(attempt.Value);
            bool isLast = reachedAim || wasAccepted || size == ChebyshevGrid.MaxSize;
            wasAccepted |= accepted;

            // Derivatives are dear, so they are taken only of a result that is likely to be returned.
            bool mayBeReturned = extraSteps == 0 && (T.Order == 0 || accepted || isLast);
            if (mayBeReturned && attempt.Error < best.Error)
            {
                best = Finish(attempt);
            }

            if (isLast)
            {
                workspace.Mark = mark;
                return extraSteps == 0 ? best : Finish(new(plainFilter, Oversized(size, extraSteps), workspace));
            }

            size = NextSize(size, attempt.Error / Math.Abs(attempt.Value), margin * accuracy.Tolerance);
        }

        Estimate<T> Finish(in Attempt attempt)
        {
            // The reward is never negative, so a mean below 0 is rounding.
            T mean = Math.Max(attempt.Value, 0);
            if (T.Order > 0)
            {
                var filter = new ScalarFilter<T>(on, off, dark, quantity);
                mean = GeneratorSensitivity.Differentiate(filter, plainFilter, attempt.Solution, attempt.Lu, workspace);
            }

            return new(mean, attempt.Error, Method, accuracy)
            {
                GradientErrorRatio = GradientErrorRatio,
                IsAtLargestSize = attempt.Solution.Length == ChebyshevGrid.MaxSize,
            };
        }
    }

    /// <summary>A step from the largest size leads down, so that each step changes the size.</summary>
    private static int Oversized(int size, int steps)
    {
        for (int step = 0; step < steps; step++)
        {
            size = RoundUp(size < ChebyshevGrid.MaxSize ? size * OversizeFactor : size / OversizeFactor);
        }

        return size;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T ErrorOf<T>(T sizeOfMean, T largestResidual)
        where T : unmanaged, IArithmetic<T> => (ResidualSafety * largestResidual) + (RoundingError * sizeOfMean);

    public static int FirstSize(double halfWidth, double logOfTolerance) =>
        RoundUp(-logOfTolerance * (SizePerLog + (SizePerLogAndWidth * halfWidth)));

    /// <summary>
    /// The residual falls geometrically with the size, which says how far to go. The size at most doubles.
    /// </summary>
    public static int NextSize(int size, double relativeError, double tolerance)
    {
        double predicted = size * Math.Log(tolerance / Overshoot) / Math.Log(relativeError);
        bool plausible = predicted > size && predicted < 2 * size;
        return RoundUp(plausible ? predicted : 2 * size);
    }

    private static int RoundUp(double size) =>
        size < ChebyshevGrid.MaxSize
            ? Math.Max(MinSize, SizeStep * (int)Math.Ceiling(size / SizeStep))
            : ChebyshevGrid.MaxSize;

    /// <summary>The solution at one size. It lies in the workspace.</summary>
    private readonly ref struct Attempt
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Attempt(scoped in ScalarFilter<Lanes> filter, int size, Workspace workspace)
        {
            Lu = new(size, workspace);
            Solution = GeneratorEquation.Solve(filter, size, Lu, workspace);
            Value = GeneratorEquation.MeanScale * Solution[0];
            double residual = GeneratorEquation.LargestResidual(filter, Solution, workspace);
            Error = ErrorOf<Real>(Math.Abs(Value), residual).Value;
        }

        public DenseLu Lu { get; }

        public Span<double> Solution { get; }

        public double Value { get; }

        public double Error { get; }
    }
}
