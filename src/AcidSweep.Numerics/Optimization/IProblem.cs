namespace AcidSweep.Numerics;

/// <summary>A minimization in a box. Its coordinates and its functions may be in any units.</summary>
internal interface IProblem
{
    /// <summary>Each coordinate's lower bound, which may be infinite.</summary>
    double[] Lower { get; }

    /// <summary>Each coordinate's upper bound, which may be infinite.</summary>
    double[] Upper { get; }

    /// <summary>
    /// Whether it is plain arithmetic. It then offers <see cref="Hessian"/>, and its noise is a true bound.
    /// </summary>
    bool IsClosedForm { get; }

    /// <summary>The functions at a point of the box, or null where they are undefined.</summary>
    Sample? Evaluate(double[] at);

    /// <summary>
    /// Whether evaluations can run side by side. If not, a fast search need not prepare any for that.
    /// </summary>
    bool RunsSideBySide => false;

    /// <summary>Announces points that are all about to be evaluated, so that they can run side by side.</summary>
    void Expect(IEnumerable<double[]> points) { }

    /// <summary>
    /// The functions without their gradients at candidates that run side by side, and null at one where they are
    /// undefined. It is empty for a problem that would gain nothing by this.
    /// </summary>
    double[]?[] Screen(IEnumerable<double[]> candidates) => [];

    /// <summary>The exact Hessian of the Lagrangian, by rows. An entry that does not exist is 0.</summary>
    double[] Hessian(double[] at, double[] multipliers);

    /// <summary>
    /// A sample of the same point, after measuring the noise there if that is not known. It costs evaluations, so it is
    /// for a search that has got into trouble.
    /// </summary>
    Sample WithMeasuredNoise(Sample sample) => sample;

    /// <summary>Whether a coordinate is a logarithm. It then has no unit, and its zero is no special value.</summary>
    bool IsLogarithmic(int coordinate);

    /// <summary>Whether a constraint is one of the two inequalities that make up an equation.</summary>
    bool IsEquation(int constraint);

    /// <summary>Whether a coordinate has gone so far that there can be no optimum.</summary>
    bool RanAway(int coordinate, double value);
}
