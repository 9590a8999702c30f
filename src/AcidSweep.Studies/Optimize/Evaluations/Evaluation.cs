namespace AcidSweep.Studies;

/// <summary>A call that was made.</summary>
/// <param name="Variables">What the slots of the variables held.</param>
/// <param name="Reply">What the model gave.</param>
/// <param name="Response">The goal's functions there.</param>
internal sealed record Evaluation(double[] Variables, ModelReply Reply, Response Response)
{
    /// <summary>Lower is better: first how far it is from meeting the constraints, and then the objective.</summary>
    private (double Shortfall, double Objective) Rank => (Response.IsFeasible ? 0 : Shortfall, Response.Values![0]);

    private double Shortfall => double.Epsilon + Response.Values!.Skip(1).Sum(slack => Math.Max(-slack, 0));

    /// <summary>A tie goes to the other, and one whose functions are undefined beats nothing.</summary>
    public bool Beats(Evaluation? other) =>
        Response.Values is not null && (other is null || Rank.CompareTo(other.Rank) < 0);

    /// <summary>Whether it was made with these values. A table has one null for all that are not finite.</summary>
    public bool IsAt(double[] variables)
    {
        for (int i = 0; i < variables.Length; i++)
        {
            if (variables[i] != Variables[i] && (double.IsFinite(variables[i]) || double.IsFinite(Variables[i])))
            {
                return false;
            }
        }

        return true;
    }
}

/// <summary>A <see cref="ModelCall"/> before it has its number.</summary>
internal readonly record struct CallInput(double[] Variables, double[] Stretches);

/// <summary>A search's way to its model.</summary>
internal interface IModelCalls
{
    /// <summary>Makes one round of calls, which may run side by side.</summary>
    /// <exception cref="BudgetSpentException">Only the first of them were made, or none.</exception>
    Evaluation[] Call(IReadOnlyList<CallInput> inputs);
}

/// <summary>A search wants more evaluations than it may have.</summary>
internal sealed class BudgetSpentException : Exception;
