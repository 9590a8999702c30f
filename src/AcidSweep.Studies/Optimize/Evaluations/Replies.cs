namespace AcidSweep.Studies;

/// <summary>
/// Hands a gradient search its replies one at a time, of which many were fetched together beforehand. Each is handed
/// out once: a search that asks for a point again is measuring noise.
/// </summary>
/// <param name="calls">The way to the model.</param>
/// <param name="inputAt">The call for some coordinates, with or without slopes.</param>
internal sealed class Replies(IModelCalls calls, Func<double[], bool, CallInput> inputAt)
{
    private readonly Dictionary<double[], Evaluation> fetchedWithSlopes = new(SamePoint.Comparer);
    private readonly Dictionary<double[], Evaluation> fetchedWithout = new(SamePoint.Comparer);

    /// <summary>Evaluates in one round those of some points that are not waiting to be taken already.</summary>
    public Evaluation[] Fetch(IEnumerable<double[]> points, bool withSlopes)
    {
        var fetched = withSlopes ? fetchedWithSlopes : fetchedWithout;
        double[][] all = [.. points];
        double[][] missing = [.. all.Where(at => !fetched.ContainsKey(at)).Distinct(SamePoint.Comparer)];
        if (missing.Length > 0)
        {
            var evaluations = calls.Call(Array.ConvertAll(missing, at => inputAt(at, withSlopes)));
            foreach (var (at, evaluation) in missing.Zip(evaluations))
            {
                fetched[at] = evaluation;
            }
        }

        return Array.ConvertAll(all, at => fetched[at]);
    }

    public ModelReply Take(double[] at, bool withSlopes)
    {
        var fetched = withSlopes ? fetchedWithSlopes : fetchedWithout;
        return (fetched.Remove(at, out var waiting) ? waiting : calls.Call([inputAt(at, withSlopes)])[0]).Reply;
    }
}
