using AcidSweep.Counting;
using static AcidSweep.Counting.BinaryInputModel;

namespace AcidSweep.Benchmarks;

/// <summary>One thread's bare kernel for a square grid of telegraphs. It makes no rows, and keeps nothing.</summary>
internal sealed class TelegraphGrid(double[] rates, double dark)
{
    private readonly PointBlock block = new(SharedCount, [KOn, KOff, Dark, Gain], directions: []);
    private readonly IBlockEvaluator evaluator = (IBlockEvaluator)
        new TelegraphModel().CreateEvaluator(new([CountingOutput.InformationRate]));

    public void Solve(IndexRange points)
    {
        block.Parameter(Dark).Fill(dark);
        block.Parameter(Gain).Fill(1);
        for (long first = points.Start; first < points.End; first += PointBlock.Capacity)
        {
            block.Count = (int)Math.Min(PointBlock.Capacity, points.End - first);
            FillRates((int)first);
            evaluator.Evaluate(block);
            if (block.Values[..block.Count].Contains(double.NaN))
            {
                throw new InvalidOperationException("a point was declined");
            }
        }
    }

    private void FillRates(int first)
    {
        for (int point = 0; point < block.Count; )
        {
            var (line, position) = Math.DivRem(first + point, rates.Length);
            int run = Math.Min(rates.Length - position, block.Count - point);
            block.Parameter(KOn).Slice(point, run).Fill(rates[line]);
            rates.AsSpan(position, run).CopyTo(block.Parameter(KOff)[point..]);
            point += run;
        }
    }
}
