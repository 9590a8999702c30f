namespace AcidSweep.Studies;

/// <summary>Room for some numbers of a row, each with its error and the error that it is allowed.</summary>
internal sealed class Measured(int count)
{
    public double[] Values { get; } = new double[count];

    public double[] Errors { get; } = new double[count];

    /// <summary>Only that of a derivative means anything. Models judge their values themselves.</summary>
    public double[] Allowed { get; } = new double[count];

    /// <summary>Whether a derivative's error is too large, or could not be found although it has a limit.</summary>
    public bool IsInaccurate(int position) =>
        Errors[position] > Allowed[position] || (double.IsNaN(Errors[position]) && !double.IsNaN(Allowed[position]));

    /// <summary>Takes one number from an output: part 0 is its value, and the others are its derivatives.</summary>
    public void Set<T>(int position, T output, in Uncertainty<T> uncertainty, int part)
        where T : unmanaged, IScalar<T>
    {
        T error = uncertainty.Error;
        T allowed = uncertainty.Allowed;
        Values[position] = PartWise.Of(ref output)[part];
        Errors[position] = double.IsFinite(Values[position]) ? PartWise.Of(ref error)[part] : double.NaN;
        Allowed[position] = PartWise.Of(ref allowed)[part];
    }

    /// <summary>Fills it with a model's outputs, from the values of all slots.</summary>
    public Outcome Evaluate(ModelRunner runner, double[] slots, in PointContext point)
    {
        Span<Real> outputs = stackalloc Real[count];
        Span<Uncertainty<Real>> errors = stackalloc Uncertainty<Real>[count];
        var outcome = runner.Evaluate<Real>(Real.Over(slots), outputs, errors, derivatives: default, point);
        for (int i = 0; i < count; i++)
        {
            Set(i, outputs[i], errors[i], part: 0);
        }

        return outcome;
    }
}
