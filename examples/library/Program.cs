using System.Globalization;
using AcidSweep;

CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

// One point of a built-in model, with no actor and no folder.
using var telegraph = new Solver("telegraph", ["k_on", "k_off", "dark"]);
var rate = telegraph.EvaluateWithGradient(0.1, 0.1, 0.1);
Console.WriteLine($"rate {rate.Value:f9} ± {rate.Error:0e0}, slope by k_on {rate.Gradient[0]:f6} (ok: {rate.IsOk})");

// Your own model: the steady amplitude of a driven, damped oscillator.
var oscillator = new Model("oscillator", ["frequency", "damping"], ["amplitude"], (parameters, outputs) =>
{
    double frequency = parameters[0];
    double damping = parameters[1];
    outputs[0] = 1 / double.Hypot(1 - (frequency * frequency), 2 * damping * frequency);
});
var study = new OptimizeStudy
{
    Model = oscillator,
    Maximize = "amplitude",
    Parameters = { ["damping"] = Values.List(0.1, 0.3, 0.5) },
    Over =
    {
        ["frequency"] = new() { Min = 0, Max = 2 },
    },
};

// A run that is cancelled keeps what is finished, and the next one resumes it.
using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(1));
var sweeper = new Sweeper
{
    Progress = new Progress<RunProgress>(now => Console.Error.WriteLine($"{now.Done} of {now.Points} done")),
};
var results = await sweeper.RunAsync(study, "runs/oscillator", cancellationToken: patience.Token);

double[] dampings = results.Numbers("damping");
double[] resonances = results.Numbers("frequency");
string?[] statuses = results.Texts("status");
for (int row = 0; row < dampings.Length; row++)
{
    Console.WriteLine($"damping {dampings[row]}: resonance at {resonances[row]:f6} ({statuses[row]})");
}
