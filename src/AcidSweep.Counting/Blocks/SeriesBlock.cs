using System.Runtime.CompilerServices;
using static AcidSweep.Counting.BinaryInputModel;

namespace AcidSweep.Counting;

/// <summary>
/// The information rates of a block's telegraphs without dark current, by the <see cref="TelegraphSeries"/>, with any
/// slopes in the two rates and the gain.
/// </summary>
internal sealed class SeriesBlock<T>(double tolerance)
    where T : unmanaged, ILanes<T>
{
    private readonly TelegraphSeries ofValues = TelegraphSeries.For(tolerance, order: 0);
    private readonly TelegraphSeries ofGradients = TelegraphSeries.For(tolerance, order: 1);

    /// <summary>Solves the points that it can, and declines all others.</summary>
    public void Solve(PointBlock block)
    {
        block.Methods[..block.Count].Fill(TelegraphSeries.Method);
        block.Values[..block.Count].Fill(double.NaN);
        var series = block.Directions.IsEmpty ? ofValues : ofGradients;
        if (series.RelativeError > tolerance || !block.Parameter(Dark)[..block.Count].Contains(0.0))
        {
            return;
        }

        for (int first = 0; first < block.Count; first += LaneAccess<T>.Width)
        {
            if (block.Directions.IsEmpty)
            {
                SolveValues(block, first, series);
            }
            else
            {
                SolveGradients(block, first, series);
            }
        }
    }

    /// <summary>What a block would give for one point that the series covers.</summary>
    [MethodImpl(Kernel.Hot)]
    public Estimate<Real> SolveOne(double on, double off, double gain)
    {
        double rate = gain * ofValues.InformationRate<T>(on / gain, off / gain).Largest();
        return new(rate, ofValues.RelativeError * rate, TelegraphSeries.Method, Accuracy.Relative(tolerance));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref T At(Span<double> column, int first) => ref LaneAccess<T>.At(column, first);

    /// <summary>The gain in the lanes where the series applies to these scaled rates, and NaN in the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T GainIfCovered(T on, T off, T dark, T gain)
    {
        T declined = double.NaN;
        T covered = T.IfLess(default, gain, then: gain, declined);
        covered = T.IfLess(T.Abs(dark), double.Epsilon, then: covered, declined);
        covered = T.IfLess(TelegraphSeries.MinRate, on, then: covered, declined);
        covered = T.IfLess(TelegraphSeries.MinRate, off, then: covered, declined);
        return T.IfLess(T.Max(on, off), TelegraphSeries.MaxRate, then: covered, declined);
    }

    [MethodImpl(Kernel.Hot)]
    private void SolveValues(PointBlock block, int first, TelegraphSeries series)
    {
        T gain = At(block.Parameter(Gain), first);
        T on = At(block.Parameter(KOn), first) / gain;
        T off = At(block.Parameter(KOff), first) / gain;
        T rate = GainIfCovered(on, off, At(block.Parameter(Dark), first), gain) * series.InformationRate(on, off);
        Store(block, first, rate, series);
    }

    /// <summary>
    /// Errors and tolerances are those of a <see cref="DerivativeCheck"/> that needs no second solution.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    private void SolveGradients(PointBlock block, int first, TelegraphSeries series)
    {
        T gain = At(block.Parameter(Gain), first);
        T on = At(block.Parameter(KOn), first) / gain;
        T off = At(block.Parameter(KOff), first) / gain;
        var scaled = series.InformationRate<DualLanes<T>>(new(on, 1.0, 0.0), new(off, 0.0, 1.0));
        T rate = GainIfCovered(on, off, At(block.Parameter(Dark), first), gain) * scaled.Value;
        rate = T.IfLess(MergingRoots.SquaredGap(on, off), MergingRoots.SquaredNearForGradient, double.NaN, rate);

        T errorPerChange = series.RelativeError * rate * (TelegraphSeries.GradientErrorRatio(on, off) + 1.0);
        T largestRate = gain * T.Max(T.Max(on, off), 1.0);
        for (int i = 0; i < block.Directions.Length; i++)
        {
            // Scaling all three parameters scales the rate, which gives the slope in the gain by Euler's theorem.
            int parameter = block.Directions[i];
            T slope = parameter switch
            {
                KOn => scaled.First,
                KOff => scaled.Second,
                _ => scaled.Value - (on * scaled.First) - (off * scaled.Second),
            };
            T scale = At(block.Parameter(parameter), first);
            var (error, allowed) = ParameterScales.OfSlopes(slope, rate, errorPerChange, tolerance, scale, largestRate);
            At(block.Result(i + 1), first) = slope;
            At(block.Error(i + 1), first) = error;
            rate = T.IfLess(error, allowed, then: rate, double.NaN);
        }

        Store(block, first, rate, series);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Store(PointBlock block, int first, T rate, TelegraphSeries series)
    {
        At(block.Values, first) = rate;
        At(block.Error(0), first) = series.RelativeError * rate;
        At(block.Allowed, first) = tolerance * rate;
    }
}
