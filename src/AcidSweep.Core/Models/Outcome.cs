namespace AcidSweep.Core;

/// <summary>A row's status, from best to worst.</summary>
internal enum Status
{
    Ok,
    NotConverged,
    Invalid,
    Timeout,
    Failed,
}

/// <summary>How a computation went. The default is one that nothing is wrong with yet.</summary>
/// <param name="Status">Whether its values can be used.</param>
/// <param name="Method">The method that ran.</param>
/// <param name="Error">The estimated absolute error of the first output, or NaN.</param>
/// <param name="Message">Why it is not ok.</param>
internal readonly record struct Outcome(Status Status, string? Method, double Error, string? Message)
{
    /// <summary>The status column's word for a row that can be trusted.</summary>
    public const string OkName = "ok";

    /// <summary>In the order of <see cref="Core.Status"/>.</summary>
    private static readonly string[] Names = [OkName, "not_converged", "invalid", "timeout", "failed"];

    /// <summary>How large the error could be with the same status. It is 0 if that is not known.</summary>
    public double Allowed { get; init; }

    public bool IsOk => Status == Status.Ok;

    /// <summary>Whether there are values to store, accurate or not.</summary>
    public bool HasValues => Status <= Status.NotConverged;

    public string StatusName => Names[(int)Status];

    /// <summary>A word that is no status counts as a failure.</summary>
    public static Status StatusNamed(string? name) =>
        Array.IndexOf(Names, name) is >= 0 and var position ? (Status)position : Status.Failed;

    /// <summary>Whether a status is one that another attempt, or another machine, might not have.</summary>
    public static bool IsBreakdown(string? name) =>
        name == Names[(int)Status.Failed] || name == Names[(int)Status.Timeout];

    public static Outcome Ok(string method, double error) => new(Status.Ok, method, error, null);

    public static Outcome NotConverged(string? method, double error, string why) =>
        new(Status.NotConverged, method, error, why);

    /// <summary>A computation that gave up before it had a value to give an error for.</summary>
    public static Outcome NotConverged(string why) => NotConverged(null, double.NaN, why);

    public static Outcome Invalid(string why) => new(Status.Invalid, null, double.NaN, why);

    public static Outcome Failed(string why) => new(Status.Failed, null, double.NaN, why);

    /// <summary>The outcome of code that threw what nobody expected.</summary>
    public static Outcome Failed(Exception error) => Failed($"{error.GetType().Name}: {error.Message}");

    /// <summary>This outcome's method and error, with the worse status of the two.</summary>
    public Outcome And(Outcome other) =>
        other.Status > Status ? this with { Status = other.Status, Message = other.Message } : this;
}
