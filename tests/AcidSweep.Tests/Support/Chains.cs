namespace AcidSweep.Tests;

/// <summary>Large chains whose answers are known.</summary>
internal static class Chains
{
    /// <summary>A telegraph whose rates are so many times faster in a second mode, which has those odds.</summary>
    public static string TwoModes { get; } =
        Markov(
            [("off_a", "0"), ("on_a", "1"), ("off_b", "0"), ("on_b", "1")],
            [
                ("off_a", "on_a", "k_on"),
                ("on_a", "off_a", "k_off"),
                ("off_b", "on_b", "speed * k_on"),
                ("on_b", "off_b", "speed * k_off"),
                ("off_a", "off_b", "switch * odds"),
                ("on_a", "on_b", "switch * odds"),
                ("off_b", "off_a", "switch"),
                ("on_b", "on_a", "switch"),
            ]
        );

    /// <summary>A birth-death count with the parameters birth, death and gain, whose law is Poisson.</summary>
    public static string BirthDeath(int states) =>
        Markov(
            Enumerable.Range(0, states).Select(count => ($"s{count}", $"gain * {count}")),
            Enumerable
                .Range(1, states - 1)
                .SelectMany(count =>
                    new[]
                    {
                        ($"s{count - 1}", $"s{count}", "birth"),
                        ($"s{count}", $"s{count - 1}", $"death * {count}"),
                    }
                )
        );

    /// <summary>
    /// The telegraph with each state split into copies, which pass into each other at the rate mix and share the
    /// switches unevenly. It lumps to the telegraph.
    /// </summary>
    public static string CopiedTelegraph(int copies)
    {
        (string Name, string Other, string Intensity, string Exit)[] levels =
        [
            ("off", "on", "dark", "k_on"),
            ("on", "off", "dark + gain", "k_off"),
        ];
        var all = levels.SelectMany(level => Enumerable.Range(0, copies).Select(copy => (Level: level, Copy: copy)));
        return Markov(
            all.Select(state => ($"{state.Level.Name}{state.Copy}", state.Level.Intensity)),
            all.SelectMany(state =>
            {
                var ((name, other, _, exit), copy) = state;
                int next = (copy + 1) % copies;
                return new[]
                {
                    ($"{name}{copy}", $"{name}{next}", $"mix * {1 + (copy % 3)}"),
                    ($"{name}{copy}", $"{other}{copy}", $"{exit} / {copy + 2}"),
                    ($"{name}{copy}", $"{other}{next}", $"{exit} * {copy + 1} / {copy + 2}"),
                };
            })
        );
    }

    private static string Markov(
        IEnumerable<(string Name, string Intensity)> states,
        IEnumerable<(string From, string To, string Rate)> transitions
    )
    {
        var levels = states.Select(state => $"'{state.Name}': '{state.Intensity}'");
        var rates = transitions.Select(move => $"{{'from': '{move.From}', 'to': '{move.To}', 'rate': '{move.Rate}'}}");
        return $"{{'type': 'markov', 'states': {{{string.Join(',', levels)}}}, "
            + $"'transitions': [{string.Join(',', rates)}]}}";
    }
}
