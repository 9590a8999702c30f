namespace AcidSweep.Studies;

/// <summary>
/// Solves a sweep of one <see cref="IBlockEvaluator"/> a block at a time, and writes its rows by column. Even a single
/// point goes through a block, so that its bits do not depend on how the work is shared out.
/// </summary>
internal sealed class BlockSweep
{
    private readonly StudyLayout layout;
    private readonly SweptModel model;
    private readonly IBlockEvaluator evaluator;
    private readonly PointBlock block;

    /// <summary>The points that are in the block.</summary>
    private IndexRange solved;

    private BlockSweep(StudyLayout layout, SweptModel model, IBlockEvaluator evaluator, int[] directions)
    {
        this.layout = layout;
        this.model = model;
        this.evaluator = evaluator;
        block = new(layout.Space.Names.Count, model.Model.Slots, directions);
    }

    /// <summary>It is null if a row needs more of the model than a block gives.</summary>
    public static BlockSweep? For(StudyLayout layout, SweptModel model, Evaluator evaluator)
    {
        int[]? directions = model.Derivatives is null ? [] : model.Derivatives.DirectionsOf(model.Model);
        return evaluator is IBlockEvaluator blocks && directions is not null && directions.All(blocks.HasSlopeIn)
            ? new(layout, model, blocks, directions)
            : null;
    }

    /// <summary>
    /// Adds the rows of the first points of a range, and returns how many. That is 0 if the very first is declined.
    /// </summary>
    public int AddRows(IndexRange range, RowBuffer table)
    {
        if (!solved.Contains(range.Start))
        {
            SolveBlock(range);
        }

        int first = (int)(range.Start - solved.Start);
        int last = (int)(Math.Min(range.End, solved.End) - solved.Start);
        int count = CountSolved(block.Values[first..last]);
        if (count > 0)
        {
            Write(new(table, table.Add(new IndexRange(range.Start, range.Start + count)), count), first);
        }

        return count;
    }

    private static int CountSolved(ReadOnlySpan<double> values)
    {
        int count = 0;
        while (count < values.Length && double.IsFinite(values[count]))
        {
            count++;
        }

        return count;
    }

    private static void RoundUp(Span<double> errors, ReadOnlySpan<double> allowed)
    {
        for (int i = 0; i < errors.Length; i++)
        {
            errors[i] = ErrorDigits.RoundUp(errors[i], allowed[i]);
        }
    }

    private void SolveBlock(IndexRange range)
    {
        // If the evaluation is interrupted, the block holds no points.
        solved = default;
        block.Count = (int)Math.Min(range.Length, PointBlock.Capacity);
        layout.Space.Fill(range.Start, block);
        evaluator.Evaluate(block);
        RoundUp(block.Error(0)[..block.Count], block.Allowed);
        solved = new(range.Start, range.Start + block.Count);
    }

    /// <summary>Fills some rows with the block's points from one on.</summary>
    private void Write(RowRun rows, int first)
    {
        layout.Point.Write(rows, block, first);
        for (int i = 0; i < model.Values.Length; i++)
        {
            model.Values[i].Write(rows, block.Result(i)[first..]);
            model.Errors?[i].Write(rows, block.Error(i)[first..]);
        }

        layout.Outcome.WriteOk(rows, block.Methods[first..], block.Error(0)[first..]);
        model.Outcome?.WriteOk(rows, block.Methods[first..], block.Error(0)[first..]);
    }
}
