using System.Globalization;

namespace AcidSweep.Studies;

/// <summary>
/// What a replay needs of a reply beyond its columns, as text such as "errors=1e-16 2e-15;slopes=0.5 -3". A column for
/// each slope of each output could be thousands. It is a stored format, and gives every number back exactly.
/// </summary>
internal static class ReplyDetails
{
    private const string Errors = "errors";
    private const string Slopes = "slopes";
    private const string LeftRange = "left_range";

    /// <summary>The outputs again, if one is infinite. Its column has a null.</summary>
    private const string Values = "values";

    /// <summary>It is null if there is nothing to add, as with most programs.</summary>
    public static string? Write(ModelReply reply)
    {
        var outputs = reply.Outputs;
        List<string> lists = [];
        if (Array.Exists(outputs, output => !double.IsNaN(output.Error.Value)))
        {
            Add(Errors, outputs.Select(output => output.Error.Value));
        }

        if (Array.Exists(reply.Slopes, slope => !double.IsNaN(slope)))
        {
            Add(Slopes, reply.Slopes);
        }

        if (Array.Exists(outputs, output => output.LeftRange))
        {
            Add(LeftRange, outputs.Select(output => output.LeftRange ? 1.0 : 0));
        }

        if (Array.Exists(outputs, output => double.IsInfinity(output.Value)))
        {
            Add(Values, outputs.Select(output => output.Value));
        }

        return lists.Count == 0 ? null : string.Join(';', lists);

        void Add(string name, IEnumerable<double> numbers) =>
            lists.Add($"{name}={string.Join(' ', numbers.Select(one => one.ToString(CultureInfo.InvariantCulture)))}");
    }

    public static ModelReply Read(string? details, Outcome outcome, double[] values)
    {
        var lists = (details?.Split(';') ?? []).Select(list => list.Split('=')).ToDictionary(list => list[0], Numbers);
        var outputs = lists
            .GetValueOrDefault(Values, values)
            .Select((value, j) => new Inexact<Real>(value, Item(Errors, j), Item(LeftRange, j) == 1));
        return new(outcome, [.. outputs], lists.GetValueOrDefault(Slopes, []));

        double Item(string name, int j) => lists.GetValueOrDefault(name)?[j] ?? double.NaN;

        static double[] Numbers(string[] list) =>
            [.. list[1].Split(' ').Select(number => double.Parse(number, CultureInfo.InvariantCulture))];
    }
}
