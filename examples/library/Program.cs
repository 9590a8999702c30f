using AcidSweep;

// The steady amplitude of a driven, damped oscillator.
var oscillator = new Model("oscillator", ["frequency", "damping"], ["amplitude"], (x, y) =>
    y[0] = 1 / double.Hypot(1 - (x[0] * x[0]), 2 * x[1] * x[0])
);

var results = await new Sweeper(oscillator).RunAsync(
    """
    { "kind": "optimize", "model": "oscillator", "maximize": "amplitude",
      "parameters": { "damping": [0.1, 0.3, 0.5] },
      "over": { "frequency": { "min": 0, "max": 2 } } }
    """,
    "runs/oscillator"
);

foreach (var row in results.Rows())
{
    Console.WriteLine(
        FormattableString.Invariant($"damping {row["damping"]}: resonance at {row["frequency"]:f6} ({row["status"]})")
    );
}
