using System.Runtime.InteropServices;

namespace AcidSweep.Counting;

/// <summary>
/// A counting process whose intensity is a function of a state that flows between events and jumps at them. Just after
/// an event the state is fixed by a statistic of 0, 1 or 2 numbers. <see cref="CellMethod"/> finds its stationary law.
/// </summary>
/// <remarks>
/// These are the sufficient state variables of section II-C of Sinzger-D'Angelo and Koeppl: <see cref="Drift"/> is
/// their eq. (9), and <see cref="Jump"/> followed by <see cref="Start"/> is their eq. (10).
/// </remarks>
public abstract class CountingProcess
{
    /// <summary>How many numbers make up the state.</summary>
    public abstract int StateSize { get; }

    /// <summary>
    /// The range of each number of the statistic; none for a renewal process. Cut an unbounded one where its tail is
    /// negligible.
    /// </summary>
    public abstract IReadOnlyList<(double Min, double Max)> StatisticRange { get; }

    /// <summary>Gives the state just after an event.</summary>
    /// <param name="statistic">The statistic at that event.</param>
    /// <param name="state">Receives the state.</param>
    public abstract void Start(ReadOnlySpan<double> statistic, Span<double> state);

    /// <summary>Gives the state's rate of change between events.</summary>
    /// <param name="state">The state.</param>
    /// <param name="rate">Receives its time derivative.</param>
    public abstract void Drift(ReadOnlySpan<double> state, Span<double> rate);

    /// <summary>The conditional intensity in a state.</summary>
    /// <param name="state">The state.</param>
    /// <returns>Events per unit time.</returns>
    public abstract double Intensity(ReadOnlySpan<double> state);

    /// <summary>Gives the statistic just after an event.</summary>
    /// <param name="state">The state just before it.</param>
    /// <param name="statistic">Receives the statistic.</param>
    public abstract void Jump(ReadOnlySpan<double> state, Span<double> statistic);

    /// <summary>Moves the state along the flow, and returns the integral of the intensity on the way.</summary>
    internal virtual double Advance(Span<double> state, double time)
    {
        Span<double> stateAndHazard = stackalloc double[state.Length + 1];
        state.CopyTo(stateAndHazard);
        stateAndHazard[^1] = 0;
        SilentFlow.Advance(new FieldWithHazard(this), Real.Over(stateAndHazard), time);
        stateAndHazard[..^1].CopyTo(state);
        return stateAndHazard[^1];
    }

    /// <summary>The flow of the state, with the integral of the intensity as one more component.</summary>
    private readonly struct FieldWithHazard(CountingProcess process) : IVectorField<Real>
    {
        public void Rate(ReadOnlySpan<Real> state, Span<Real> rate)
        {
            var values = MemoryMarshal.Cast<Real, double>(state[..^1]);
            process.Drift(values, Elementary.Parts(rate[..^1]));
            rate[^1] = process.Intensity(values);
        }
    }
}
