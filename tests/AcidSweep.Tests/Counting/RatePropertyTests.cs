using AcidSweep.Counting;
using CsCheck;

namespace AcidSweep.Tests;

public class RatePropertyTests
{
    private static readonly Gen<(double On, double Off, double Dark)> Channels = Gen.Select(
        Decades(-3, 3),
        Decades(-3, 3),
        Gen.Frequency((1, Gen.Const(0.0)), (3, Decades(-6, 1)))
    );
    private static readonly Gen<(double On, double Off, double Split)> Cycles = Gen.Select(
        Decades(-3, 3),
        Decades(-3, 3),
        Gen.Int[1, 999].Select(i => i / 1000.0)
    );

    [Fact]
    public void The_rate_scales_with_time() => ForAll(Gen.Select(Channels, Decades(-5, 5)), 300, c =>
        {
            var ((on, off, dark), a) = c;
            double rate = Telegraph(on, off, dark);
            Near(rate, Telegraph(a * on, a * off, a * dark, a) / a, 2 * Allowed(rate));
        });

    [Fact]
    public void The_promised_range_converges_into_its_corners()
    {
        const string Rates = "[0.001,0.00116,0.003,0.03,1,30,300,978,1000]";
        Assert.All(
            Solve(
                StudyOf(
                    "telegraph",
                    $"k_on={Rates} k_off={Rates} dark={{'from':1e-12,'to':10,'count':53,'scale':'log'}}"
                )
            ),
            row => row.Ok()
        );
        Assert.All(Solve(StudyOf("donsoff", $"k_on={Rates} k_off={Rates} split=[1e-4,0.01,0.2,0.5,0.87,0.999]")), row =>
            row.Ok()
        );
    }

    [Fact]
    public void The_rate_rises_with_gain_and_falls_with_dark_current() => ForAll(Channels, 300, c =>
        {
            Assert.True(Telegraph(c.On, c.Off, c.Dark, 1.1) > Telegraph(c.On, c.Off, c.Dark));
            Assert.True(Telegraph(c.On, c.Off, (1.1 * c.Dark) + 0.01) < Telegraph(c.On, c.Off, c.Dark));
        });

    [Fact]
    public void The_rate_is_bounded_by_its_limit_under_fast_switching() => ForAll(Channels, 300, c =>
        {
            double limit = Ceiling(c.On, c.Off, c.Dark),
                faster = 1e7 / Math.Min(c.On, c.Off);
            Assert.InRange(Telegraph(c.On, c.Off, c.Dark), 0, limit + 1e-12);
            Relative(limit, Telegraph(faster * c.On, faster * c.Off, c.Dark), 1e-5);
        });

    [Fact]
    public void The_series_the_generator_and_the_posterior_agree() => ForAll(Channels, 300, c =>
        {
            var workspace = new Workspace();
            var chain = new TelegraphModel().Build<Real>([c.On, c.Off, c.Dark, 1], workspace);
            var posterior = PosteriorCollocation.Solve(
                chain,
                chain.MeanIntensity(chain.StationaryLaw(workspace)),
                Quantity.InformationRate,
                null,
                workspace,
                default
            );
            var row = Eval("telegraph", $"k_on={c.On} k_off={c.Off} dark={c.Dark}").Ok();
            Near(posterior.Value.Value, row.Rate, posterior.Error + row.Error + 1e-14, c);
        });

    [Fact]
    public void Donsoff_is_symmetric_in_its_split_and_tends_to_the_telegraph() => ForAll(Cycles, 200, c =>
        {
            double rate = Donsoff(c.Split);
            Near(rate, Donsoff(1 - c.Split), 2 * Allowed(rate), c);
            Relative(Telegraph(c.On, c.Off, 0), Donsoff(1e-7), 1e-4, c);

            double Donsoff(double split) => Eval("donsoff", $"k_on={c.On} k_off={c.Off} split={split}").Ok().Rate;
        });

    [Fact]
    public void Extreme_rates_are_right_or_say_that_they_are_not() =>
        ForAll(Gen.Select(Decades(-8, 8), Decades(-8, 8), Decades(-8, 8), Gen.Bool), 300, c =>
        {
            var (on, off, dark, cycle) = c;
            Row row = Eval(
                cycle ? "donsoff" : "telegraph",
                $"k_on={on} k_off={off} {(cycle ? "split=0.3" : $"dark={dark}")}"
            );
            Row twin = Eval(
                cycle ? "donsoff" : "telegraph",
                $"k_on={3 * on} k_off={3 * off} gain=3 {(cycle ? "split=0.7" : $"dark={3 * dark}")}",
                "'tolerance': 1e-11"
            );
            Assert.Contains(row.Status, new[] { "ok", "not_converged" });
            if (row.Status == "ok")
            {
                Assert.InRange(row.Rate, 0, Ceiling(on, off, 0) + 1e-12);
                Near(twin.Rate / 3, row.Rate, Allowed(row.Rate) + (twin.Error / 3), row);
            }
        });

    [Fact]
    public void Relabelling_or_splitting_states_changes_nothing() =>
        ForAll(Gen.Select(Decades(-2, 1), Decades(-2, 1), Decades(-1, 1)), 25, c =>
        {
            var (on, off, mix) = c;
            string parameters = $"a={on} b={off}";
            Near(
                Telegraph(on, off, 0.25),
                Eval(Markov("on:1.25 off:0.25", "off>on:a on>off:b"), parameters).Ok().Rate,
                1e-15
            );
            string lumpable = $"o>x:a/4 o>y:3*a/4 x>o:b y>o:b x>y:{mix}";
            Near(
                Telegraph(on, off, 0),
                Eval(Markov("x:1 o:0 y:1", lumpable), parameters).Ok().Rate,
                2 * Allowed(Telegraph(on, off, 0))
            );
            var three = Eval(Markov("o:0.25 x:1.25 y:1.25", lumpable), parameters).Ok();
            Near(Telegraph(on, off, 0.25), three.Rate, three.Error + 1e-10, three);
        });

    [Fact]
    public void Four_emitting_states_are_solved_without_simulation()
    {
        var row = Eval(Markov("p:0.3 q:0.3 x:1.3 y:1.3", "p>x:0.2 q>y:0.2 p>q:1 x>q:0.4 y>p:0.4 x>y:0.5"), "").Ok();
        Assert.Equal("collocation", row.Text("method"));
        Near(Telegraph(0.2, 0.4, 0.3), row.Rate, row.Error);
    }

    [Fact]
    public void Cycles_and_rates_six_decades_apart_agree_with_simulation() =>
        Assert.All(
            [
                Markov("a:0 b:0 c:2 d:1", "a>b:1 b>c:1 c>d:1 d>a:1"),
                Markov("a:0 b:0 c:1", "a>b:1e3 b>a:2e3 b>c:0.3 c>a:0.2 a>c:1e-3"),
            ],
            model =>
            {
                Row exact = Eval(model, "").Ok(),
                    simulated = Eval(model, "", "'method': 'monte-carlo', 'samples': 100000").Ok();
                Near(exact.Rate, simulated.Rate, 4 * simulated.Error);
            }
        );

    [Fact]
    public void A_point_alone_and_in_lanes_has_the_same_bits() =>
        Assert.All(
            Solve(
                "{'model': 'telegraph', 'parameters': {'k_on': {'from': 0.01, 'to': 10, 'count': 9, 'scale': 'log'}, 'k_off': [0.02, 0.5, 7], 'dark': [0, 0, 0.2]}}"
            ),
            row => Assert.Equal(Telegraph(row["k_on"], row["k_off"], row["dark"]), row.Rate)
        );

    [Theory]
    [InlineData("telegraph", 0)]
    [InlineData("telegraph", 0.1)]
    [InlineData("donsoff", 0)]
    public void A_point_allocates_nothing(string model, double dark)
    {
        using var solver = Parse(StudyOf(model, $"k_on=0.1 dark={dark} k_off={{'from':0.01,'to':10,'count':4000}}"))
            .CreateSolver();
        solver.Solve(new(0, 4000), TimeSpan.MaxValue, default).Dispose();
        long before = GC.GetAllocatedBytesForCurrentThread();
        solver.Solve(new(0, 4000), TimeSpan.MaxValue, default).Dispose();
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4000);
    }

    [Theory]
    [InlineData("telegraph", "k_on=1 k_off=0")]
    [InlineData("telegraph", "k_on=1 k_off=2 gain=0 dark=1")]
    [InlineData("donsoff", "k_on=0 k_off=2")]
    [InlineData("erlang", "k_on=1 k_off=2 gain=0 dark=3 on_stages=7")]
    public void An_input_that_changes_nothing_carries_nothing(string model, string parameters) =>
        Assert.Equal(0, Eval(model, parameters).Ok().Rate);

    [Theory]
    [InlineData("telegraph", "k_on=-1 k_off=1", "k_on must be at least 0")]
    [InlineData("telegraph", "k_on=0 k_off=0", "no unique stationary law")]
    [InlineData("donsoff", "k_on=1 k_off=1 split=1", "split must be")]
    [InlineData("erlang", "k_on=1 k_off=1 on_stages=1.5", "whole number")]
    [InlineData("hawkes", "base=1 jump=2 decay=2", "unstable")]
    public void A_point_outside_the_domain_says_why(string model, string parameters, string cause)
    {
        var row = Eval(model, parameters);
        Assert.Equal("invalid", row.Status);
        Assert.Contains(cause, row.Message);
    }

    [Fact]
    public void A_chain_that_is_wrong_at_every_point_is_refused()
    {
        Assert.Contains("no unique stationary law", Refusal(StudyOf(Markov("a:0 b:1 c:2", "a>b:1 a>c:1"), "")));
        Assert.Contains(
            "unknown state 'of'; did you mean 'off'?",
            Refusal(StudyOf(Markov("off:0 on:1", "of>on:1"), ""))
        );
    }

    /// <summary>A chain from states such as "off:0" and transitions such as "off>on:k".</summary>
    internal static string Markov(string states, string transitions) =>
        $"{{'type': 'markov', 'states': {{{string.Join(',', states.Split(' ').Select(state => $"'{state.Replace(":", "':'")}'"))}}}, 'transitions': ["
        + string.Join(
            ',',
            transitions
                .Split(' ')
                .Select(arrow => arrow.Split('>', ':'))
                .Select(part => $"{{'from':'{part[0]}','to':'{part[1]}','rate':'{part[2]}'}}")
        )
        + "]}";

    private static double Allowed(double rate) => Math.Max(1e-9 * rate, 1e-12);

    private static double Telegraph(double on, double off, double dark, double gain = 1) =>
        Eval("telegraph", $"k_on={on} k_off={off} dark={dark} gain={gain}").Ok().Rate;

    private static double Ceiling(double on, double off, double dark)
    {
        return (((on * Phi(dark + 1)) + (off * Phi(dark))) / (on + off)) - Phi(dark + (on / (on + off)));

        static double Phi(double z) => z == 0 ? 0 : z * Math.Log(z);
    }
}
