namespace AcidSweep.Studies;

/// <summary>Makes the calls of one goal at one point, and tells what their replies mean for the goal.</summary>
internal sealed class ModelCaller
{
    private readonly Goal goal;
    private readonly ParameterSpace space;
    private readonly PointContext point;
    private readonly double[] values;
    private readonly GoalFunctions functions;

    /// <summary>Sets it up. It moves the variables in <paramref name="values"/>.</summary>
    public ModelCaller(Goal goal, ModelRunner runner, ParameterSpace space, double[] values, in PointContext point)
    {
        this.goal = goal;
        this.space = space;
        this.values = values;
        this.point = point;
        functions = new(goal, runner, space, values, point);
    }

    public Evaluation Make(ModelCall call)
    {
        point.Stop.ThrowIfCancellationRequested();
        goal.Place(call.Variables, values, space);
        return Assess(call.Variables, call.Stretches.Length == 0 ? ValuesOnly() : WithSlopes(call.Stretches));
    }

    public Evaluation Assess(double[] variables, ModelReply reply)
    {
        goal.Place(variables, values, space);
        return new(variables, reply, functions.Assess(reply));
    }

    private ModelReply ValuesOnly()
    {
        var outputs = new Inexact<Real>[goal.Model.OutputCount];
        Span<Real> slots = stackalloc Real[values.Length + outputs.Length];
        Real.Over(values).CopyTo(slots);
        return new(functions.RunModel(slots, outputs, point), outputs, []);
    }

    /// <summary>The passes are those of a <see cref="ModelProblem"/> that calls its model directly.</summary>
    private ModelReply WithSlopes(double[] stretches)
    {
        var outputs = new Inexact<Real>[goal.Model.OutputCount];
        var slopes = new double[outputs.Length * stretches.Length];
        Span<Dual> seeds = stackalloc Dual[values.Length];
        Span<Dual> slots = stackalloc Dual[values.Length + outputs.Length];
        Outcome outcome = default;
        for (int first = 0; first < stretches.Length && outcome.HasValues; first += Dual.Directions)
        {
            int end = Math.Min(stretches.Length, first + Dual.Directions);
            seeds.Clear();
            for (int i = first; i < end; i++)
            {
                seeds[goal.Variables[i].Slot] = stretches[i] * Dual.Seed(i - first);
            }

            space.Lift<Dual>(values, seeds, slots);
            slots[values.Length..].Clear();
            var ofPass = functions.RunModel(slots, first == 0 ? outputs : [], point with { IsFurtherPass = first > 0 });
            outcome = first == 0 || !ofPass.HasValues ? ofPass : outcome;
            for (int j = 0; j < outputs.Length; j++)
            {
                for (int i = first; i < end; i++)
                {
                    slopes[(j * stretches.Length) + i] = slots[values.Length + j][i - first];
                }
            }
        }

        return new(outcome, outputs, outcome.HasValues ? slopes : []);
    }
}
