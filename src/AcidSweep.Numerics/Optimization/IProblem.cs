namespace AcidSweep.Numerics;

/// <summary>A minimization in a box, in coordinates where a step of 1 is a large one.</summary>
internal interface IProblem
{
    /// <summary>Each coordinate's lower bound, which may be infinite.</summary>
    double[] Lower { get; }

    /// <summary>Each coordinate's upper bound, which may be infinite.</summary>
    double[] Upper { get; }

    /// <summary>The functions at a point of the box, or null where they are undefined.</summary>
    Sample? Evaluate(double[] at);

    /// <summary>Whether a coordinate has gone so far that there can be no optimum.</summary>
    bool RanAway(int coordinate, double value);
}
