namespace AcidSweep.Tests;

public class FlowTests
{
    [Fact]
    public void A_state_and_its_derivative_follow_the_exact_solution()
    {
        // x′ = x² has the solution x₀/(1 − x₀t), whose slope in x₀ is 1/(1 − x₀t)².
        Span<Dual> state = [0.5 + Dual.Seed(0)];
        Assert.True(Flow.TryAdvance(default(Squaring<Dual>), state, time: 1.5));
        Relative(2, state[0].Value, 1e-7);
        Relative(16, state[0][0], 1e-7);
    }

    [Fact]
    public void A_solution_that_blows_up_is_reported()
    {
        Span<Real> state = [1];
        Assert.False(Flow.TryAdvance(default(Squaring<Real>), state, time: 2));
    }

    private readonly struct Squaring<T> : IVectorField<T>
        where T : unmanaged, IScalar<T>
    {
        public void Rate(ReadOnlySpan<T> state, Span<T> rate) => rate[0] = state[0] * state[0];
    }
}
