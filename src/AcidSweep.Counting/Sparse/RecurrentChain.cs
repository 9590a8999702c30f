namespace AcidSweep.Counting;

/// <summary>The part of a chain that it keeps returning to.</summary>
/// <param name="Whole">The chain.</param>
/// <param name="IsRecurrent">Whether each of its states belongs to that part.</param>
internal sealed record RecurrentChain<T>(SparseChain<T> Whole, bool[] IsRecurrent)
    where T : unmanaged, IScalar<T>
{
    public SparseChain<T> Chain { get; } = Whole.Restrict(IsRecurrent);

    /// <summary>
    /// A rate into a state that is never visited, or an intensity that leaves 0, changes the structure of the problem.
    /// The solver did not see that, so it has no derivative to give in such a direction.
    /// </summary>
    public T WithoutFalseDerivatives(T value, Quantity quantity)
    {
        bool dependsOnWhoEmits = quantity.IsAverage();
        for (int i = 0; i < Whole.Moves.Length && T.Order > 0; i++)
        {
            var move = Whole.Moves[i];
            bool beginsToEmit = dependsOnWhoEmits && move.IsSeen && Whole.Rates[i].Value == 0;
            if (IsRecurrent[move.From] && (beginsToEmit || !IsRecurrent[move.To]))
            {
                value = Elementary.Singular(value, Whole.Rates[i]);
            }
        }

        return value;
    }
}
