namespace AcidSweep.Studies;

/// <summary>All that a model gave in one evaluation.</summary>
/// <param name="Outcome">How it went.</param>
/// <param name="Outputs">The outputs, with the errors that the model states; those are NaN if it states none.</param>
/// <param name="Slopes">For each output in turn, its slope along each coordinate; or none at all.</param>
internal sealed record ModelReply(Outcome Outcome, Inexact<Real>[] Outputs, double[] Slopes)
{
    public static ModelReply Without(Outcome outcome, int outputs) =>
        new(outcome, [.. Enumerable.Repeat(new Inexact<Real>(double.NaN, double.NaN), outputs)], []);

    public ReplyPass Pass(int firstCoordinate) => new(this, firstCoordinate);
}

/// <summary>What a reply has for one pass of dual numbers, whose directions start at a coordinate.</summary>
internal readonly record struct ReplyPass(ModelReply Reply, int FirstCoordinate)
{
    /// <summary>Does what <see cref="GoalFunctions.RunModel"/> would.</summary>
    public Outcome CopyTo<T>(Span<T> slots, Span<Inexact<Real>> outputs)
        where T : unmanaged, IScalar<T>
    {
        int coordinates = Reply.Slopes.Length / slots.Length;
        for (int j = 0; j < slots.Length; j++)
        {
            var parts = PartWise.Of(ref slots[j]);
            parts.Fill(double.NaN);
            parts[0] = Reply.Outputs[j].Value;
            for (int direction = 0; direction < Math.Min(parts.Length - 1, coordinates - FirstCoordinate); direction++)
            {
                parts[direction + 1] = Reply.Slopes[(j * coordinates) + FirstCoordinate + direction];
            }
        }

        Reply.Outputs.AsSpan(0, outputs.Length).CopyTo(outputs);
        return Reply.Outcome;
    }
}
