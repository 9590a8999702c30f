namespace AcidSweep.Studies;

/// <summary>
/// Runs an <see cref="EdgeSearch"/> for each of a block of points, in step, so that each round of their evaluations is
/// one call of an <see cref="IBlockEvaluator"/>. A capacity map is made of such points.
/// </summary>
internal sealed class BlockSearches
{
    /// <summary>Enough to fill the vectors of the last rounds, and few enough to stay in the cache.</summary>
    private const int MostPoints = 128;

    private readonly ParameterSpace space;
    private readonly Goal goal;
    private readonly IBlockEvaluator evaluator;
    private readonly PointBlock block;

    /// <summary>Each point's search and parameters. They are used again for the next block.</summary>
    private readonly List<(EdgeSearch Search, double[] Values)> points = [];

    /// <summary>The points that are in the block.</summary>
    private IndexRange searched;

    private BlockSearches(ParameterSpace space, Goal goal, IBlockEvaluator evaluator, int[] directions)
    {
        this.space = space;
        this.goal = goal;
        this.evaluator = evaluator;
        block = new(space.Names.Count, goal.Model.Slots, directions);
    }

    /// <summary>
    /// It is null unless the study is one plain gradient search in a box, of parameters that blocks move.
    /// </summary>
    public static BlockSearches? For(ParameterSpace space, OptimizePlan plan, Evaluator evaluator)
    {
        bool isPlain =
            plan is { Optima: [{ Goal: { IsOneOutput: true, Constraints: [] } }], StoresEvaluations: false }
            && plan.Settings is { Method: GradientOptimizer, Starts: 1, Budget: null };
        if (!isPlain || evaluator is not IBlockEvaluator blocks)
        {
            return null;
        }

        var goal = plan.Optima[0].Goal;
        int[]? directions = goal.Model.PositionsMovedBy(goal.Variables.Select(variable => variable.Slot), space);
        return directions is not null && directions.All(blocks.HasSlopeIn)
            ? new(space, goal, blocks, directions)
            : null;
    }

    /// <summary>The search of the first point of a range, or null if it has given up.</summary>
    public EdgeSearch? Find(IndexRange range)
    {
        if (!searched.Contains(range.Start))
        {
            Search(new(range.Start, Math.Min(range.End, range.Start + MostPoints)));
        }

        var search = points[(int)(range.Start - searched.Start)].Search;
        return search.HasFound ? search : null;
    }

    private void Search(IndexRange range)
    {
        // If the searches are interrupted, the block holds no points.
        searched = default;
        while (points.Count < range.Length)
        {
            points.Add((new(goal), new double[space.Names.Count]));
        }

        Span<int> going = stackalloc int[(int)range.Length];
        for (int point = 0; point < going.Length; point++)
        {
            var (search, values) = points[point];
            space.Fill(range.Start + point, values);
            search.Begin(values);
            going[point] = point;
        }

        for (going = StillGoing(going); !going.IsEmpty; going = StillGoing(going))
        {
            EvaluateRound(going);
        }

        searched = range;
    }

    private Span<int> StillGoing(Span<int> candidates)
    {
        int count = 0;
        foreach (int point in candidates)
        {
            candidates[count] = point;
            count += points[point].Search.IsGoing ? 1 : 0;
        }

        return candidates[..count];
    }

    private void EvaluateRound(ReadOnlySpan<int> going)
    {
        block.Count = going.Length;
        for (int place = 0; place < going.Length; place++)
        {
            var (search, values) = points[going[place]];
            goal.Place(search.Variables, values, space);
            foreach (int slot in goal.Model.Slots)
            {
                block.Slot(slot)[place] = values[slot];
            }
        }

        evaluator.Evaluate(block);
        for (int place = 0; place < going.Length; place++)
        {
            points[going[place]].Search.Take(block, place);
        }
    }
}
