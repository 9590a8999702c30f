namespace AcidSweep.Studies;

/// <summary>A goal's functions at one point, with their exact first and second derivatives in some variables.</summary>
/// <param name="Values">Those variables.</param>
/// <param name="Functions">The objective, as something to minimize, and then the inequalities.</param>
/// <param name="Gradients">That of each function.</param>
/// <param name="Hessians">That of each function, by rows.</param>
internal sealed record GoalCurvature(double[] Values, double[] Functions, double[][] Gradients, double[][] Hessians)
{
    /// <summary>Computes them at a search's current values, in the variables at these positions.</summary>
    public static GoalCurvature At(SearchSite site, int[] variables)
    {
        int n = variables.Length;
        int[] slots = Array.ConvertAll(variables, variable => site.Goal.Variables[variable].Slot);
        var goal = WithoutFurtherOutputs(site.Goal);
        using var runner = new ModelRunner(goal.Model);
        var functions = new GoalFunctions(goal, runner, site.Space, site.Values, site.Point);
        var curvature = new GoalCurvature(
            Array.ConvertAll(slots, slot => site.Values[slot]),
            new double[goal.Functions.Length],
            Array.ConvertAll(goal.Functions, _ => new double[n]),
            Array.ConvertAll(goal.Functions, _ => new double[n * n])
        );

        // A pass pairs the infinitesimal a with both b and c, and so gives two entries of a row.
        var results = new HyperDual[goal.Functions.Length];
        for (int i = 0; i < n; i++)
        {
            for (int j = i; j < n; j += 2)
            {
                int k = Math.Min(j + 1, n - 1);
                var seeds = new HyperDual[site.Values.Length];
                foreach (int moved in (int[])[i, j, k])
                {
                    seeds[slots[moved]] = HyperDual.Seed(a: moved == i, b: moved == j, c: moved == k);
                }

                functions.Compute<HyperDual>(seeds, results, outputs: []);
                curvature.Store(results, i, j, k);
            }
        }

        return curvature;
    }

    public double Second(int function, int i, int j) => Hessians[function][(i * Values.Length) + j];

    /// <summary>The same with all other variables held.</summary>
    public GoalCurvature Among(int[] kept) =>
        new(
            Array.ConvertAll(kept, i => Values[i]),
            Functions,
            Array.ConvertAll(Gradients, gradient => Array.ConvertAll(kept, i => gradient[i])),
            [
                .. Hessians.Select(
                    (_, function) => kept.SelectMany(i => kept.Select(j => Second(function, i, j))).ToArray()
                ),
            ]
        );

    /// <summary>The outputs that are only reported come last, and their second derivatives may be very dear.</summary>
    private static Goal WithoutFurtherOutputs(Goal goal)
    {
        var request = goal.Model.Request;
        var used = request.Outputs.Where(output =>
            goal.Functions.Any(function => function.Formula.Names.Contains(output))
        );
        return goal with { Model = goal.Model with { Request = request with { Outputs = [.. used] } } };
    }

    private void Store(HyperDual[] results, int i, int j, int k)
    {
        int n = Values.Length;
        foreach (var (function, result) in results.Index())
        {
            Functions[function] = result.Value;
            Gradients[function][i] = result.A;
            foreach (var (other, second) in new[] { (j, result.AB), (k, result.AC) })
            {
                Hessians[function][(i * n) + other] = second;
                Hessians[function][(other * n) + i] = second;
            }
        }
    }
}
