using static AcidSweep.Numerics.SmallAlgebra;

namespace AcidSweep.Numerics;

/// <summary>
/// A positive definite estimate B of the Lagrangian's Hessian. A step s that changes the gradient by y gives the BFGS
/// update B + yyᵀ/(sᵀy) − (Bs)(Bs)ᵀ/(sᵀBs). A Lagrangian need not be convex even at its optimum, so y is damped as in
/// M. J. D. Powell, "A fast algorithm for nonlinearly constrained optimization calculations" (1978).
/// </summary>
internal sealed class BfgsHessian
{
    /// <summary>Powell's value: one update may lower the curvature along its step to this share, no further.</summary>
    private const double LeastCurvatureShare = 0.2;

    /// <summary>A gradient below this gives no scale, since dividing by it could overflow.</summary>
    private const double SmallestUsableSlope = 1e-200;

    private readonly int dimension;

    /// <summary>Whether the matrix is still the guess of <see cref="Reset"/>, which knows no curvature.</summary>
    private bool isGuess;

    public BfgsHessian(Sample start)
    {
        dimension = start.At.Length;
        Matrix = new double[dimension * dimension];
        Reset(start);
    }

    /// <summary>The estimate, by rows.</summary>
    public double[] Matrix { get; }

    /// <summary>Starts afresh, with the multiple of the identity that gives a next step of length 1.</summary>
    public void Reset(Sample at)
    {
        double slope = InfinityNorm(at.ObjectiveGradient);
        SetScaledIdentity(Matrix, dimension, slope > SmallestUsableSlope ? slope : 1);
        isGuess = true;
    }

    /// <summary>Takes over a positive definite matrix that was measured.</summary>
    public void Replace(double[] measured)
    {
        measured.CopyTo(Matrix, 0);
        isGuess = false;
    }

    /// <summary>Learns from a step between two samples.</summary>
    public void Update(Sample from, Sample to, double[] multipliers)
    {
        Span<double> step = stackalloc double[dimension];
        Span<double> gradientChange = stackalloc double[dimension];
        Span<double> predictedChange = stackalloc double[dimension];
        Subtract(to.At, from.At, step);
        Subtract(to.LagrangianGradient(multipliers), from.LagrangianGradient(multipliers), gradientChange);

        double curvature = Dot(step, gradientChange);
        if (isGuess && curvature > 0)
        {
            // The first curvature seen is a better scale for all the other directions than the guess is.
            SetScaledIdentity(Matrix, dimension, curvature / Dot(step, step));
        }

        Multiply(step, predictedChange);
        double predictedCurvature = Dot(step, predictedChange);
        if (curvature < LeastCurvatureShare * predictedCurvature)
        {
            double theta = (1 - LeastCurvatureShare) * predictedCurvature / (predictedCurvature - curvature);
            Damp(gradientChange, predictedChange, theta);
            curvature = LeastCurvatureShare * predictedCurvature;
        }

        AddOuterProduct(Matrix, 1 / curvature, gradientChange);
        AddOuterProduct(Matrix, -1 / predictedCurvature, predictedChange);
        isGuess = false;

        bool survivedRounding = predictedCurvature > 0 && double.IsFinite(InfinityNorm(Matrix));
        if (!survivedRounding)
        {
            Reset(to);
        }
    }

    /// <summary>Replaces y with θy + (1 − θ)Bs.</summary>
    private static void Damp(Span<double> gradientChange, ReadOnlySpan<double> predictedChange, double theta)
    {
        for (int i = 0; i < gradientChange.Length; i++)
        {
            gradientChange[i] += (1 - theta) * (predictedChange[i] - gradientChange[i]);
        }
    }

    private void Multiply(ReadOnlySpan<double> vector, Span<double> product)
    {
        for (int i = 0; i < dimension; i++)
        {
            product[i] = Dot(vector, Matrix.AsSpan(i * dimension, dimension));
        }
    }
}
