namespace AcidSweep.Counting;

/// <summary>
/// The paper's fixed point on the ACID itself, p(m) = ∫ m′·G(m)/(|A(m)|·G(f(m′)))·p(m′) dm′ over m &lt; f(m′). It is
/// integrated over each cell for the event density m·p(m), where it is a difference of G: that keeps the matrix stochastic
/// and finite at the equilibrium, where the paper's pointwise version loses accuracy.
/// </summary>
internal static class DirectMethod
{
    public static ResolvedAcid Resolve(ScalarDynamics dynamics, int cells, double[] levels, CancellationToken stop)
    {
        double width = (dynamics.High - dynamics.Low) / cells,
            firstExponent = Math.Min(dynamics.Exponent, 1);
        double[] logs =
        [
            double.NegativeInfinity,
            .. Enumerable.Range(1, cells).Select(i => dynamics.LogSurvival(Math.Min(Edge(i), dynamics.High))),
        ];
        double[] passing = [.. logs.Zip(logs.Skip(1), (below, above) => Math.Exp(below - above))],
            passingFirst = new double[cells];
        var landing = new int[cells];
        for (int i = 0; i < cells; i++)
        {
            double target = Math.Min(dynamics.Jump(Middle(i)), dynamics.High);
            landing[i] = Math.Min((int)((target - dynamics.Low) / width), cells - 1);
            passingFirst[i] = Math.Exp(logs[landing[i]] - dynamics.LogSurvival(target));
        }

        var entering = new double[cells];
        double[] events = FixedPoint.Solve(cells, Apply, stop);
        var occupation = new Occupation(levels);
        for (int i = 0; i < cells; i++)
        {
            occupation.Add(Edge(i), Edge(i + 1), events[i] / Middle(i), i == 0 ? firstExponent : 1);
        }

        return occupation.Result();

        double Edge(int i) => dynamics.Low + (i * width);

        double Middle(int i) => Edge(i) + (width * (i == 0 ? firstExponent / (firstExponent + 1) : 0.5));

        void Apply(double[] from, double[] to)
        {
            Array.Clear(entering);
            for (int i = 0; i < cells; i++)
            {
                to[landing[i]] += from[i] * (1 - passingFirst[i]);
                entering[landing[i]] += from[i] * passingFirst[i];
            }

            double falling = 0;
            for (int i = cells - 1; i >= 0; i--)
            {
                to[i] += falling * (1 - passing[i]);
                falling = (falling * passing[i]) + entering[i];
            }
        }
    }
}
