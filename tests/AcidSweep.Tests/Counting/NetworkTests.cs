using CsCheck;

namespace AcidSweep.Tests;

/// <summary>What must hold of every reaction network.</summary>
public class NetworkTests
{
    private const string Switch = "-> G : k_on * (1 - G); G -> : k_off * G";
    private const string Relay = $"{Switch}; G -> G + M : make * G; M -> : decay * M; M -> M + P : rho * M";
    private const string Feedback =
        "-> G : k_on * (1 - G); G -> : (k_off + rho * Y) * G; -> Y : 0.1 * decay + make * G; Y -> : decay * Y";

    private static readonly Gen<double[]> Rates = Decades(-0.7, 0.3).Array[5];

    [Fact]
    public void A_switch_that_makes_its_output_is_the_telegraph()
    {
        const string Slopes = "'errors': true, 'derivatives': {'wrt': ['k_on', 'k_off', 'dark', 'gain']}";
        ForAll(Decades(-2, 0.5).Array[4], 8, rates =>
        {
            string parameters = $"k_on={rates[0]} k_off={rates[1]} dark={rates[2]} gain={rates[3]}";
            var expected = Eval("telegraph", parameters, Slopes).Ok();
            var row = Eval(Network($"{Switch}; -> Y : dark + gain * G; Y -> : Y", "G", "Y"), parameters, Slopes).Ok();
            Assert.Equal(0, row["backward_rate"]);
            foreach (string column in (string[])["information_rate", "d_k_on", "d_k_off", "d_dark", "d_gain"])
            {
                Near(expected[column], row[column], (5 * row[$"{column}_error"]) + expected[$"{column}_error"], row);
            }
        });
    }

    [Fact]
    public void Information_is_symmetric_in_input_and_output()
    {
        ForAll(Rates, 3, rates =>
        {
            var there = Eval(Network(Feedback, "G", "Y"), ParametersOf(rates)).Ok();
            var back = Eval(Network(Feedback, "Y", "G"), ParametersOf(rates)).Ok();
            Near(there["forward_rate"], back["backward_rate"], 3 * (there.Error + back.Error));
            Near(there["backward_rate"], back["forward_rate"], 3 * (there.Error + back.Error));
            Assert.True(there["backward_rate"] > 10 * there.Error);
        });
    }

    [Fact]
    public void Information_falls_along_a_cascade_and_nothing_comes_back()
    {
        ForAll(Rates, 3, rates =>
        {
            var whole = Eval(Network(Relay, "G", "P"), ParametersOf(rates)).Ok();
            var first = Eval(Network(Relay, "G", "M"), ParametersOf(rates)).Ok();
            var second = Eval(Network(Relay, "M", "P"), ParametersOf(rates)).Ok();
            Assert.InRange(whole.Rate, 0, Math.Min(first.Rate, second.Rate));
            Assert.All([whole, first, second], row => Assert.Equal(0, row["backward_rate"]));

            // All that the output knows of the switch, it knows through the messenger.
            var both = Eval(Network(Relay, "G M", "P"), ParametersOf(rates)).Ok();
            Near(second.Rate, both.Rate, 3 * (second.Error + both.Error));
        });
    }

    [Fact]
    public void Faster_reactions_carry_more_in_proportion()
    {
        ForAll(Gen.Select(Rates, Decades(-6, 6)), 3, sample =>
        {
            var (rates, factor) = sample;
            var slow = Eval(Network(Feedback, "G", "Y"), ParametersOf(rates)).Ok();
            var fast = Eval(Network(Feedback, "G", "Y"), ParametersOf([.. rates.Select(rate => factor * rate)])).Ok();
            Near(slow.Rate, fast.Rate / factor, 3 * (slow.Error + (fast.Error / factor)));
        });
    }

    [Fact]
    public void A_hidden_species_that_nothing_depends_on_changes_nothing()
    {
        string parameters = ParametersOf([0.2, 0.3, 2, 1, 1]);
        var plain = Eval(Network(Relay, "G", "P"), parameters).Ok();
        var larger = Eval(Network($"{Relay}; M -> M + Z : 100 * M; Z -> 2 Z : Z", "G", "P"), parameters).Ok();
        Assert.Equal(plain.Rate, larger.Rate);
    }

    [Fact]
    public void A_hidden_cause_of_both_sides_makes_each_inform_the_other()
    {
        const string Common = $"{Switch}; -> X : 0.2 + G; -> Y : 0.2 + G";
        var row = Eval(Network(Common, "X", "Y"), "k_on=0.1 k_off=0.1").Ok();

        // Given the switch the two are independent, and together they are one stream of twice the rate.
        double alone = Eval("telegraph", "k_on=0.1 k_off=0.1 dark=0.2").Rate;
        double together = Eval("telegraph", "k_on=0.1 k_off=0.1 dark=0.4 gain=2").Rate;
        Near((2 * alone) - together, row.Rate, 5 * row.Error, row);
        Near(row["forward_rate"], row["backward_rate"], 5 * row.Error, row);
    }

    [Fact]
    public void Coefficients_and_conserved_totals_change_only_the_labels_of_the_states()
    {
        const string Doubled = "2 A -> B : k_on * A * (A - 1) / 2; B -> 2 A : k_off * B; -> 3 Y : 0.1 + B";
        var row = Eval(Network(Doubled, "A", "Y", "'A': 2"), "k_on=0.2 k_off=0.3").Ok();
        Near(Eval("telegraph", "k_on=0.2 k_off=0.3 dark=0.1").Rate, row.Rate, 5 * row.Error, row);
    }

    [Fact]
    public void Means_are_exact_with_their_slopes_and_a_counter_has_none()
    {
        const string Means = "'outputs': ['mean_P', 'mean_M', 'mean_G'], 'derivatives': {'wrt': ['k_on']}";
        string parameters = ParametersOf([0.2, 0.3, 40, 1, 1000]);
        var row = Eval(Network($"{Relay}; P -> : 0.01 * P", "G", "P"), parameters, Means).Ok();
        Relative(0.4, row["mean_G"], 1e-13);
        Relative(16, row["mean_M"], 1e-13);
        Near(1.6e6, row["mean_P"], row.Error, row);
        Relative(1.6e6 * 0.3 / (0.2 * 0.5), row["d_k_on"], 1e-6);
        Assert.Contains("P only ever rises", Refusal(StudyOf(Network(Relay, "G", "P"), parameters, Means)));

        // What flows in one by one leaves in pairs.
        row = Eval(Network("-> X : 1; 2 X -> Y : X * (X - 1); Y -> : Y", "X", "Z"), "", "'outputs': ['mean_Y']").Ok();
        Relative(0.5, row["mean_Y"], 1e-7);
    }

    [Theory]
    [InlineData(12)]
    [InlineData(18)]
    [InlineData(26)]
    public void A_cut_by_hand_is_part_of_the_error(int max)
    {
        const string Expression = "-> S : 1; S -> : 0.1 * S; S -> S + X : S";
        var row = Eval(Network(Expression, "S", "X", more: $", 'max': {{'S': {max}}}"), "");
        Near(0.18391060635, row.Rate, row.Error, row);
        Assert.Equal("not_converged", row.Status);
        Assert.Contains($"S is cut off at {max}; raise its \"max\"", row.Message);
    }

    [Fact]
    public void A_cut_that_hides_all_of_the_signal_does_not_make_it_zero()
    {
        const string Threshold = "-> S : 10; S -> : S; -> X : 1 + if(S > 20, 5, 0)";
        var whole = Eval(Network(Threshold, "S", "X"), "").Ok();
        var row = Eval(Network(Threshold, "S", "X", more: ", 'max': {'S': 20}"), "");
        Assert.Equal("not_converged", row.Status);
        Near(whole.Rate, row.Rate, row.Error, row);
    }

    [Theory]
    [InlineData("-> G : (1 - G) / (1 + exp(-10 * (S - 16))); G -> : 1e-14 * G", "mean_G", 0.4866)]
    [InlineData("-> G : if(S >= 20, 1, 0) * (1 - G)", "mean_G", 1)]
    [InlineData("-> X : 1 + if(S >= 20, 1e18, 0); X -> : X", "mean_X", 1.15875)]
    public void A_reaction_that_wakes_only_far_out_in_a_tail_is_found(string reactions, string output, double mean)
    {
        var row = Eval(Network($"-> S : 1; S -> : S; {reactions}", "S", "X"), "", $"'outputs': ['{output}']").Ok();
        Relative(mean, row[output], 2e-4);
    }

    [Theory]
    [InlineData("-> S : if(S > 25, 150, 0); -> X : S", "mean_S")]
    [InlineData("-> S : if(S > 25, 150, 0); -> X : S", "information_rate")]
    [InlineData("-> S : if(S > 200, S * S, 0); -> X : S", "information_rate")]
    public void A_cut_by_hand_does_not_hide_what_wakes_beyond_it(string reactions, string output)
    {
        string model = Network($"-> S : 1; S -> : S; {reactions}", "S", "X", more: ", 'max': {'S': 20}");
        var row = Eval(model, "", $"'outputs': ['{output}']");
        Assert.Equal("not_converged", row.Status);
        Assert.Contains("S is cut off at 20", row.Message);
    }

    /// <summary>A birth-death law is the product of the ratios of its rates.</summary>
    [Fact]
    public void A_drift_that_is_linear_only_in_places_is_not_taken_for_linear()
    {
        double[] weights = [1, .. new double[120]];
        for (int count = 0; count < 120; count++)
        {
            weights[count + 1] = weights[count] * (count is > 5 and < 30 ? 30 : 10) / (count + 1);
        }

        string model = Network("-> X : 10 + if(X > 5, if(X < 30, 20, 0), 0); X -> : X", "S", "X");
        double mean = weights.Select((weight, count) => count * weight).Sum() / weights.Sum();
        Relative(mean, Eval(model, "", "'outputs': ['mean_X']").Ok()["mean_X"], 1e-8);
        Assert.Equal(
            "invalid",
            Eval(Network("-> X : 2.5 - X; X -> : X", "S", "X"), "", "'outputs': ['mean_X']").Status
        );
    }

    [Theory]
    [InlineData(1000, 1)]
    [InlineData(400, 5001)]
    public void A_valley_deeper_than_the_range_of_a_double_hides_neither_mode(int threshold, double mean)
    {
        string model = Network($"-> S : 1 + if(S > {threshold}, 5000, 0); S -> : S", "S", "X");
        Relative(mean, Eval(model, "", "'outputs': ['mean_S']").Ok()["mean_S"], 1e-6);
    }

    [Theory]
    [InlineData("a=0.3 b=0.1")]
    [InlineData("a=0.9 b=0.3")]
    [InlineData("a=3 b=1")]
    public void A_cap_has_no_derivative_that_would_lift_it(string parameters)
    {
        string model = Network("-> S : a - b * S; S -> : S", "S", "X");
        Assert.Contains(
            "there is no d_a",
            Eval(model, parameters, "'outputs': ['mean_S'], 'derivatives': {'wrt': ['a']}").Message
        );
    }

    [Fact]
    public void Starting_counts_that_make_too_many_states_are_named()
    {
        string model = Network(
            "-> A : 1; A -> : A; -> C : A; C -> : C; -> X : C",
            "A",
            "X",
            start: "'A': 150, 'C': 150"
        );
        Assert.Contains("A up to 150 and C up to 150", Eval(model, "").Message);
    }

    [Theory]
    [InlineData("0.3 - 0.1 * S", 3 / 11.0)]
    [InlineData("0.9 - 0.3 * S", 9 / 13.0)]
    public void A_cap_that_misses_zero_by_rounding_is_a_cap(string birth, double mean)
    {
        var row = Eval(Network($"-> S : {birth}; S -> : S", "S", "X"), "", "'outputs': ['mean_S']").Ok();
        Relative(mean, row["mean_S"], 1e-12);
        Assert.Equal("ok", Eval(Network($"-> S : {birth}; S -> : S; -> X : S", "S", "X"), "").Status);
    }

    [Theory]
    [InlineData(1e-200)]
    [InlineData(1e200)]
    public void Rates_whose_squares_leave_the_doubles_are_refused(double rate)
    {
        var row = Eval(Network($"{Switch}; -> Y : k_on * G", "G", "Y"), $"k_on={rate} k_off={rate}");
        Assert.Equal("not_converged", row.Status);
        Assert.Contains("choose another unit of time", row.Message);
    }

    [Fact]
    public void A_second_mode_behind_a_deep_valley_is_found()
    {
        const string Bistable = "-> S : 1 + if(S > 25, 150, 0); S -> : S; -> X : S";
        var row = Eval(Network(Bistable, "S", "X"), "", "'outputs': ['mean_S']").Ok();
        Relative(151, row["mean_S"], 1e-4);
    }

    [Theory]
    [InlineData("-> S : 1; S -> 2 S : 2 * S; S -> : S; -> X : S", "it explodes")]
    [InlineData("-> S : 1; S -> : S; 2 S -> 3 S : 0.001 * S * (S - 1); -> X : S", "it explodes")]
    [InlineData("-> S : 1; -> X : S", "it explodes")]
    [InlineData("-> S : 300; S -> : S; -> M : S; M -> : M; -> X : M", "limit of 20,000 states")]
    [InlineData("-> S : (1 - S) * (1 - M); -> M : (1 - S) * (1 - M); -> X : S + 2 * M", "no unique stationary law")]
    [InlineData("-> S : 1; S -> : 1; -> X : S", "at S = 0, the reaction \"S ->\" would make S negative")]
    [InlineData("-> S : 2.5 - S; S -> : S; -> X : S", "at S = 3, the reaction \"-> S\" has the propensity -0.5")]
    public void A_network_without_an_answer_is_invalid_with_the_reason(string reactions, string reason)
    {
        var row = Eval(Network(reactions, "S", "X"), "");
        Assert.Equal("invalid", row.Status);
        Assert.Contains(reason, row.Message);
    }

    [Theory]
    [InlineData("S -> X : S", "the reaction \"S -> X\" changes an input and an output at once")]
    [InlineData("S <-> M : S", "must go one way")]
    [InlineData("S => M : S", "needs one '->'")]
    [InlineData("S -> M", "needs a colon")]
    [InlineData("S -> S : 1", "changes nothing")]
    [InlineData("1.5 S -> M : S", "must be a species")]
    [InlineData("S -> M : S *", "study.json, line 1: in the expression")]
    [InlineData("S -> Mm : S", "unknown species 'Mm'")]
    public void A_wrong_reaction_is_refused(string reaction, string reason) =>
        Assert.Contains(reason, Refusal(StudyOf(Network(reaction, "S", "X"), "")));

    [Theory]
    [InlineData("'kind': 'distribution'")]
    [InlineData("'kind': 'simulate', 'duration': 1")]
    [InlineData("'method': 'monte-carlo'")]
    public void What_needs_a_single_intensity_is_refused(string keys) =>
        Assert.Contains("no single intensity", Refusal(StudyOf(Network("-> X : 1", "S", "X"), "", keys)));

    [Fact]
    public void A_capacity_under_a_constraint_is_the_telegraphs()
    {
        const string Search =
            "'kind': 'optimize', 'maximize': 'information_rate', 'subject_to': ['k_on + k_off <= 1'], "
            + "'over': {'k_on': {'min': 0.01, 'max': 1}, 'k_off': {'min': 0.01, 'max': 1}}";
        var row = Eval(Network($"{Switch}; -> Y : G", "G", "Y"), "", Search).Ok();
        Relative(0.304178236236, row.Rate, 1e-6);
        Relative(0.411106, row["k_on"], 1e-3);
    }

    private static string ParametersOf(double[] rates) =>
        $"k_on={rates[0]} k_off={rates[1]} make={rates[2]} decay={rates[3]} rho={rates[4]}";

    /// <summary>A network of reactions that semicolons part, whose species are capital letters.</summary>
    private static string Network(
        string reactions,
        string input,
        string output,
        string start = "'A': 0",
        string more = ""
    )
    {
        var species = "BGMPSXYZ".Select(name => $"'{name}': 0").Prepend(start);
        return $"{{'type': 'network', 'species': {{{string.Join(',', species)}}}, 'reactions': {List(reactions, ';')}, "
            + $"'input': {List(input, ' ')}, 'output': {List(output, ' ')}{more}}}";

        static string List(string items, char separator) => $"['{items.Replace($"{separator}", "','")}']";
    }
}
