using AcidSweep.Counting;
using CsCheck;

namespace AcidSweep.Tests;

public class RatePropertyTests
{
    /// <summary>Telegraphs at gain 1 in the promised range, a quarter of them without dark current.</summary>
    private static readonly Gen<Channel> Channels = Gen.Select(
        Decades(-3, 3),
        Decades(-3, 3),
        Gen.Frequency((1, Gen.Const(0.0)), (3, Decades(-6, 1))),
        (on, off, dark) => new Channel(on, off, dark)
    );

    [Fact]
    public void The_rate_scales_with_time()
    {
        ForAll(Gen.Select(Channels, Decades(-5, 5)), 300, sample =>
        {
            var (channel, speed) = sample;
            var faster = new Channel(speed * channel.On, speed * channel.Off, speed * channel.Dark, Gain: speed);
            double rate = RateOf(channel);
            Near(rate, RateOf(faster) / speed, 2 * Allowed(rate), sample);
        });
    }

    [Theory]
    [InlineData("telegraph", "dark={'from':1e-12,'to':10,'count':53,'scale':'log'}", 53)]
    [InlineData("donsoff", "split=[1e-4,0.01,0.2,0.5,0.87,0.999]", 6)]
    public void The_promised_range_converges_into_its_corners(string model, string thirdAxis, int thirdCount)
    {
        const string Rates = "[0.001,0.00116,0.003,0.03,1,30,300,978,1000]";
        var rows = Solve(StudyOf(model, $"k_on={Rates} k_off={Rates} {thirdAxis}"));
        Assert.Equal(9 * 9 * thirdCount, rows.Length);
        Assert.All(rows, row => row.Ok());
    }

    [Fact]
    public void The_rate_rises_with_gain_and_falls_with_dark_current()
    {
        ForAll(Channels, 300, channel =>
        {
            double rate = RateOf(channel);
            var brighter = channel with { Gain = 1.1 };
            var noisier = channel with { Dark = (1.1 * channel.Dark) + 0.01 };
            Assert.True(RateOf(brighter) > rate, channel.ToString());
            Assert.True(RateOf(noisier) < rate, channel.ToString());
        });
    }

    [Fact]
    public void The_rate_is_bounded_by_its_limit_under_fast_switching()
    {
        ForAll(Channels, 300, channel =>
        {
            double limit = FastSwitchingLimit(channel);
            Assert.InRange(RateOf(channel), 0, limit + 1e-12);

            double speed = 1e7 / Math.Min(channel.On, channel.Off);
            Relative(limit, RateOf(new(speed * channel.On, speed * channel.Off, channel.Dark)), 1e-5, channel);
        });
    }

    [Fact]
    public void The_series_the_generator_and_the_posterior_agree()
    {
        ForAll(Channels, 300, channel =>
        {
            var workspace = new Workspace();
            var chain = new TelegraphModel().Build<Real>([channel.On, channel.Off, channel.Dark, 1], workspace);
            var mean = chain.MeanIntensity(chain.StationaryLaw(workspace));
            var settings = SolverSettings.Of(new([CountingOutput.InformationRate]));
            var posterior = PosteriorCollocation
                .Solve(chain, mean, Quantity.InformationRate, settings, workspace, default)!
                .Value;

            // A study takes the series without dark current, and the generator with it.
            var row = RowOf(channel);
            Near(posterior.Value.Value, row.Rate, posterior.Error + row.Error + 1e-14, channel);
        });
    }

    [Fact]
    public void Donsoff_is_symmetric_in_its_split_and_tends_to_the_telegraph()
    {
        var splits = Gen.Int[1, 999].Select(i => i / 1000.0);
        ForAll(Gen.Select(Decades(-3, 3), Decades(-3, 3), splits), 200, sample =>
        {
            var (on, off, split) = sample;
            double rate = RateAt(split);
            Near(rate, RateAt(1 - split), 2 * Allowed(rate), sample);
            Relative(RateOf(new(on, off, Dark: 0)), RateAt(1e-7), 1e-4, sample);

            double RateAt(double share) => Eval("donsoff", $"k_on={on} k_off={off} split={share}").Ok().Rate;
        });
    }

    [Fact]
    public void Extreme_rates_are_right_or_say_that_they_are_not()
    {
        const int Cases = 300;
        int converged = 0;
        ForAll(Gen.Select(Decades(-8, 8), Decades(-8, 8), Decades(-8, 8), Gen.Bool), Cases, sample =>
        {
            var (on, off, dark, isDonsoff) = sample;
            string model = isDonsoff ? "donsoff" : "telegraph";
            var row = Eval(model, $"k_on={on} k_off={off} " + (isDonsoff ? "split=0.3" : $"dark={dark}"));
            if (row.Status == "not_converged")
            {
                return;
            }

            // The twin is the same channel three times as fast, and so meets other rounding errors.
            string twinShape = isDonsoff ? "split=0.7" : $"dark={3 * dark}";
            var twin = Eval(model, $"k_on={3 * on} k_off={3 * off} gain=3 {twinShape}", "'tolerance': 1e-11");
            Assert.InRange(row.Ok().Rate, 0, FastSwitchingLimit(new(on, off, Dark: 0)) + 1e-12);
            Near(twin.Rate / 3, row.Rate, Allowed(row.Rate) + (twin.Error / 3), row);
            converged++;
        });

        // Giving up everywhere would be honest too, so it is ruled out here.
        Assert.InRange(converged, 0.9 * Cases, Cases);
    }

    [Fact]
    public void Relabelling_or_splitting_states_changes_nothing()
    {
        ForAll(Gen.Select(Decades(-2, 1), Decades(-2, 1), Decades(-1, 1)), 25, sample =>
        {
            var (on, off, mixing) = sample;
            string parameters = $"a={on} b={off}";
            double withDark = RateOf(new(on, off, Dark: 0.25));
            double withoutDark = RateOf(new(on, off, Dark: 0));

            var relabelled = Eval(Markov("on:1.25 off:0.25", "off>on:a on>off:b"), parameters).Ok();
            Near(withDark, relabelled.Rate, 1e-15);

            // The states x and y are left at the same rate, so together they are one On state.
            string splitOn = $"o>x:a/4 o>y:3*a/4 x>o:b y>o:b x>y:{mixing}";
            var twoEmitting = Eval(Markov("x:1 o:0 y:1", splitOn), parameters).Ok();
            Near(withoutDark, twoEmitting.Rate, 2 * Allowed(withoutDark));
            var threeEmitting = Eval(Markov("o:0.25 x:1.25 y:1.25", splitOn), parameters).Ok();
            Near(withDark, threeEmitting.Rate, threeEmitting.Error + 1e-10, threeEmitting);
        });
    }

    [Fact]
    public void Four_emitting_states_are_collocated_where_second_derivatives_need_that()
    {
        string model = Markov("p:0.3 q:0.3 x:1.3 y:1.3", "p>x:k q>y:k p>q:1 x>q:0.4 y>p:0.4 x>y:0.5");
        var row = Eval(model, "k=0.2", "'tolerance': 1e-3, 'derivatives': {'wrt': ['k'], 'order': 2}").Ok();
        Assert.Equal("collocation", row.Text("method"));
        Near(RateOf(new(0.2, 0.4, Dark: 0.3)), row.Rate, row.Error);
    }

    [Theory]
    [InlineData("a:0 b:0 c:2 d:1", "a>b:1 b>c:1 c>d:1 d>a:1")]
    [InlineData("a:0 b:0 c:1", "a>b:1e3 b>a:2e3 b>c:0.3 c>a:0.2 a>c:1e-3")]
    public void Cycles_and_rates_six_decades_apart_agree_with_simulation(string states, string transitions)
    {
        string model = Markov(states, transitions);
        var exact = Eval(model, "").Ok();
        var simulated = Eval(model, "", "'method': 'monte-carlo', 'samples': 100000").Ok();
        Near(exact.Rate, simulated.Rate, 4 * simulated.Error);
    }

    [Fact]
    public void A_point_alone_and_in_lanes_has_the_same_bits()
    {
        const string Grid = "k_on={'from':0.01,'to':10,'count':9,'scale':'log'} k_off=[0.02,0.5,7] dark=[0,0,0.2]";
        var rows = Solve(StudyOf("telegraph", Grid));
        Assert.Equal(9 * 3 * 3, rows.Length);
        Assert.All(rows, row => Assert.Equal(RateOf(new(row["k_on"], row["k_off"], row["dark"])), row.Rate));
    }

    [Theory]
    [InlineData("telegraph", 0)]
    [InlineData("telegraph", 0.1)]
    [InlineData("donsoff", 0)]
    public void A_point_allocates_nothing(string model, double dark)
    {
        const int Points = 4000;
        var study = Parse(StudyOf(model, $"k_on=0.1 dark={dark} k_off={{'from':0.01,'to':10,'count':{Points}}}"));
        using var solver = study.CreateSolver();

        // The first pass fills the caches and the workspace.
        solver.Solve(new(0, Points), TimeSpan.MaxValue, default).Dispose();
        long before = GC.GetAllocatedBytesForCurrentThread();
        using var batch = solver.Solve(new(0, Points), TimeSpan.MaxValue, default);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        // Less than a byte a point, where the smallest object takes 24.
        Assert.InRange(allocated, 0, Points);
        Assert.Equal(Points, batch.Tables[0].Count);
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

    [Theory]
    [InlineData("a:0 b:1 c:2", "a>b:1 a>c:1", "no unique stationary law")]
    [InlineData("off:0 on:1", "of>on:1", "unknown state 'of'; did you mean 'off'?")]
    public void A_chain_that_is_wrong_at_every_point_is_refused(string states, string transitions, string cause) =>
        Assert.Contains(cause, Refusal(StudyOf(Markov(states, transitions), "")));

    /// <summary>A chain from states such as "off:0" and transitions such as "off>on:k".</summary>
    internal static string Markov(string states, string transitions)
    {
        var stateEntries = states
            .Split(' ')
            .Select(state => state.Split(':'))
            .Select(part => $"'{part[0]}':'{part[1]}'");
        var transitionEntries = transitions
            .Split(' ')
            .Select(arrow => arrow.Split('>', ':'))
            .Select(part => $"{{'from':'{part[0]}','to':'{part[1]}','rate':'{part[2]}'}}");
        string stateObject = "{" + string.Join(',', stateEntries) + "}";
        string transitionList = "[" + string.Join(',', transitionEntries) + "]";
        return $"{{'type': 'markov', 'states': {stateObject}, 'transitions': {transitionList}}}";
    }

    /// <summary>The error that the default tolerance allows at gain 1.</summary>
    private static double Allowed(double rate) => Math.Max(1e-9 * rate, 1e-12);

    private static Row RowOf(Channel channel) =>
        Eval("telegraph", $"k_on={channel.On} k_off={channel.Off} dark={channel.Dark} gain={channel.Gain}").Ok();

    private static double RateOf(Channel channel) => RowOf(channel).Rate;

    /// <summary>E φ(λ) − φ(E λ): the rate if the filter learned nothing, so that λ̂ stayed at its mean.</summary>
    private static double FastSwitchingLimit(Channel channel)
    {
        var (on, off, dark, gain) = channel;
        double meanPhi = ((on * Phi(dark + gain)) + (off * Phi(dark))) / (on + off);
        return meanPhi - Phi(dark + (gain * on / (on + off)));

        static double Phi(double z) => z == 0 ? 0 : z * Math.Log(z);
    }

    private sealed record Channel(double On, double Off, double Dark, double Gain = 1);
}
