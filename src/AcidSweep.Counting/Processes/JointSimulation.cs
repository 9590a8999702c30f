namespace AcidSweep.Counting;

/// <summary>Simulates a chain and its events together. It needs no filter.</summary>
/// <param name="chain">The chain.</param>
/// <param name="law">The stationary law, which the first state is drawn from.</param>
internal sealed class JointSimulation(SparseChain<Real> chain, double[] law)
{
    /// <summary>
    /// Over the whole path. An input far faster than its events would otherwise run for hours between them.
    /// </summary>
    private const long MaxSwitches = 200_000_000;

    /// <summary>The gaps between the events of one stationary path.</summary>
    public IEnumerable<double> Gaps(RandomStream random, CancellationToken stop)
    {
        var table = new MoveTable(chain);
        int state = MoveTable.Pick(law, random.Uniform());
        double gap = 0;
        long switches = 0;
        while (switches < MaxSwitches)
        {
            stop.ThrowIfCancellationRequested();
            var move = chain.Moves[table.DrawMove(state, random)];
            gap += random.Exponential() / table.TotalRate(state);
            state = move.To;
            if (move.IsSeen)
            {
                yield return gap;
                gap = 0;
            }
            else
            {
                switches++;
            }
        }

        throw new WorkLimitException(
            $"the simulation was cut short at the limit of {MaxSwitches} switches of the input; "
                + "\"simulation\": \"marginal\" skips them"
        );
    }
}
