namespace AcidSweep.Numerics;

/// <summary>The local search by values alone. A <see cref="LocalCourse"/> does the work.</summary>
internal sealed class DerivativeFreeSearch : IBlackBoxSearch
{
    public const string MethodName = "derivative-free";

    public string Name => MethodName;

    public bool IsGlobal => false;

    public Verdict Minimize(IBlackBox box, double[] start, ulong key) => new LocalCourse(box, new(key)).Run(start);
}
