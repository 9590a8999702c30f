using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The densities of an event from the two On stages at the end of a gap, and the chance of none so far.
/// </summary>
internal readonly record struct GapEnd<T>(T First, T Second, T Survival);

/// <summary>A node of a rule over the gap, with the end of a gap that starts in each On stage.</summary>
internal readonly record struct GapNode<T>(T Weight, GapEnd<T> FromFirst, GapEnd<T> FromSecond);

/// <summary>
/// A DOnSOff chain at gain 1 in each lane, and its rules over the gap as a <see cref="GapTable"/> has them.
/// </summary>
internal readonly ref struct DonsoffLanes<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>
    /// All lanes go through the most panels that any needs, so one that needs this many is not taken.
    /// </summary>
    public const int MaxPanels = 48;

    /// <summary>The unit of time: the inverse of the rate at which each chain is uniformized.</summary>
    private readonly T tick;

    /// <summary>As <see cref="SilentTransition.Series"/>.</summary>
    private readonly Span<Transition<T>> series;

    [MethodImpl(Kernel.Hot)]
    public DonsoffLanes(T on, T off, T split, Workspace workspace)
    {
        T leavesFirst = off / split;
        T leavesSecond = off / (1.0 - split);
        tick = 1.0 / T.Max(on, T.Max(leavesFirst, leavesSecond) + 1.0);
        MeanIntensity = on / (on + off);

        T toFirst = tick * on;
        T toSecond = tick * leavesFirst;
        T toOff = tick * leavesSecond;
        series = workspace.Take<Transition<T>>(SilentTransition.Terms);
        series[0] = new(new(1.0, 0.0, 0.0, 0.0), new(0.0, 1.0, 0.0, 0.0), new(0.0, 0.0, 1.0, 0.0));
        series[1] = new(
            FromOff: new(1.0 - toFirst, toFirst, 0.0, 0.0),
            FromFirstOn: new(0.0, 1.0 - (tick + toSecond), toSecond, tick),
            FromSecondOn: new(toOff, 0.0, 1.0 - (tick + toOff), tick)
        );
        for (int k = 2; k < series.Length; k++)
        {
            NextTerm(series[k - 1], series[1], 1.0 / k, out series[k]);
        }
    }

    public T MeanIntensity { get; }

    /// <summary>How many panels each chain needs for nothing to survive them, up to <see cref="MaxPanels"/>.</summary>
    [MethodImpl(Kernel.Hot)]
    public T CountPanels()
    {
        // The first panel is never the last: it is one tick long.
        SumSeries(time: 1, out var atStart);
        T count = 2.0;
        T goesOn = 1.0;
        for (int panel = 2; panel < MaxPanels && goesOn.Largest() > 0; panel++)
        {
            T survival = T.Max(
                atStart.FromOff.Survival,
                T.Max(atStart.FromFirstOn.Survival, atStart.FromSecondOn.Survival)
            );
            goesOn = T.IfLess(GapTable.NegligibleSurvival, survival, then: goesOn, otherwise: 0.0);
            count += goesOn;
            Square(ref atStart);
        }

        return count;
    }

    /// <summary>A rule's nodes, panel by panel. Those beyond a chain's own panels have the weight 0.</summary>
    [MethodImpl(Kernel.Hot)]
    public Span<GapNode<T>> Gaps(int nodesPerPanel, T panels, Workspace workspace)
    {
        var rule = GaussRule.Of(nodesPerPanel);
        int mostPanels = (int)panels.Largest();
        var gaps = workspace.Take<GapNode<T>>(mostPanels * nodesPerPanel);
        var transitions = workspace.Take<Transition<T>>(nodesPerPanel);
        for (int panel = 0; panel < mostPanels; panel++)
        {
            T width = T.IfLess(panel, panels, then: Math.ScaleB(1, Math.Max(panel - 1, 0)) * tick, otherwise: 0.0);
            for (int node = 0; node < nodesPerPanel; node++)
            {
                ref var transition = ref transitions[node];
                if (panel < GapTable.SeriesPanels)
                {
                    SumSeries(time: rule.Nodes[node] + panel, out transition);
                }
                else
                {
                    Square(ref transition);
                }

                gaps[(panel * nodesPerPanel) + node] = new(
                    rule.Weights[node] * width,
                    EndOf(transition.FromFirstOn),
                    EndOf(transition.FromSecondOn)
                );
            }
        }

        return gaps;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static GapEnd<T> EndOf(in Chances<T> chances) =>
        new(
            chances.FirstOn + GapTable.EntryFloor,
            chances.SecondOn + GapTable.EntryFloor,
            chances.Survival + GapTable.EntryFloor
        );

    [MethodImpl(Kernel.Hot)]
    private static void NextTerm(in Transition<T> term, in Transition<T> step, double factor, out Transition<T> next) =>
        next = new(
            term.FromOff.Then(step).Times(factor),
            term.FromFirstOn.Then(step).Times(factor),
            term.FromSecondOn.Then(step).Times(factor)
        );

    [MethodImpl(Kernel.Hot)]
    private static void Square(ref Transition<T> matrix) =>
        matrix = new(
            matrix.FromOff.Then(matrix).Normalized(),
            matrix.FromFirstOn.Then(matrix).Normalized(),
            matrix.FromSecondOn.Then(matrix).Normalized()
        );

    /// <summary>The transition over some ticks, by Horner's rule.</summary>
    [MethodImpl(Kernel.Hot)]
    private void SumSeries(double time, out Transition<T> transition)
    {
        T ticks = time;
        var (fromOff, fromFirst, fromSecond) = series[^1];
        for (int k = series.Length - 2; k >= 0; k--)
        {
            ref readonly var term = ref series[k];
            fromOff = fromOff.MultiplyAdd(ticks, term.FromOff);
            fromFirst = fromFirst.MultiplyAdd(ticks, term.FromFirstOn);
            fromSecond = fromSecond.MultiplyAdd(ticks, term.FromSecondOn);
        }

        transition = new(fromOff.Normalized(), fromFirst.Normalized(), fromSecond.Normalized());
    }
}
