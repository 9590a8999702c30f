namespace AcidSweep.Core;

/// <summary>One evaluation that a search wants.</summary>
/// <param name="Point">The index of the search's point.</param>
/// <param name="Model">The position of the model among the study's.</param>
/// <param name="Number">How many evaluations of this model come before it at this point.</param>
/// <param name="Variables">What the slots of the variables hold.</param>
/// <param name="Stretches">Each variable's slope against its coordinate, or nothing if no slopes are wanted.</param>
internal sealed record ModelCall(long Point, int Model, int Number, double[] Variables, double[] Stretches);

/// <summary>
/// Gives each <see cref="ModelCall"/> of a study a negative index, its ticket. So calls are leased, copied, retried and
/// blamed just as points are. They sort before all points, and those of earlier points first. A ticket follows from the
/// study alone, so it means the same to a worker that has outlived its coordinator.
/// </summary>
internal sealed class Tickets(long points, int models)
{
    private const long Count = 1L << 62;

    /// <summary>The last one must not touch index 0, or a range could hold both kinds.</summary>
    private const long First = -1 - Count;

    /// <summary>How many calls one model may have at one point.</summary>
    public long PerSearch { get; } = Math.Max(Count / points / models, 1);

    public static bool AreIn(IndexRange range) => range.Start < 0;

    public long Of(ModelCall call) => Of(call.Point, call.Model, call.Number);

    public long Of(long point, int model, int number) => First + (((point * models) + model) * PerSearch) + number;

    /// <summary>All that some points can have.</summary>
    public IndexRange Of(IndexRange range) => new(Of(range.Start, 0, 0), Of(range.End, 0, 0));

    public long PointOf(long ticket) => (ticket - First) / PerSearch / models;
}
