namespace AcidSweep.Tests;

public class BfgsHessianTests
{
    [Fact]
    public void An_update_predicts_the_change_of_gradient_that_it_saw()
    {
        var start = SampleAt([0, 0], gradient: [-1, -2]);
        var hessian = new BfgsHessian(start);
        hessian.Update(start, SampleAt([1, 0], gradient: [3, -1]), multipliers: []);

        // The step was along the first axis, so the secant equation fixes the first column.
        Near(4, hessian.Matrix[0], 1e-14);
        Near(1, hessian.Matrix[2], 1e-14);
        Assert.Equal(hessian.Matrix[1], hessian.Matrix[2]);
    }

    [Fact]
    public void Negative_curvature_is_damped_to_a_fifth_of_the_old()
    {
        var start = SampleAt([0], gradient: [-10]);
        var hessian = new BfgsHessian(start);
        hessian.Update(start, SampleAt([1], gradient: [-30]), multipliers: []);
        Near(2, hessian.Matrix[0], 1e-13);
    }

    [Fact]
    public void A_step_of_no_length_starts_the_estimate_afresh()
    {
        var start = SampleAt([0, 0], gradient: [1, -3]);
        var hessian = new BfgsHessian(start);
        hessian.Replace([2, 1, 1, 2]);
        hessian.Update(start, start, multipliers: []);
        Assert.Equal([3, 0, 0, 3], hessian.Matrix);
    }

    private static Sample SampleAt(double[] at, double[] gradient) => new(at, [0], [gradient], Noise: 0);
}
