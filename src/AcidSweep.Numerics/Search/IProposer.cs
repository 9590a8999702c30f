namespace AcidSweep.Numerics;

/// <summary>A method that takes part in a search by proposing points. It evaluates none itself.</summary>
internal interface IProposer
{
    /// <summary>Up to so many admitted points. It may give fewer, or none.</summary>
    List<double[]> Propose(int count);

    /// <summary>Takes the trials of all that it has proposed since the last call, in order.</summary>
    void Learn(IReadOnlyList<Trial> trials);
}
