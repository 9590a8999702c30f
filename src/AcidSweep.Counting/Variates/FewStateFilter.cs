using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// The filter of a chain whose posterior fits in one vector, for sampling. It stays in a register from event to event,
/// and a wait is one matrix for each of its digits in base 16. That is several times faster than
/// <see cref="SnyderFilter{T}"/>, whose time goes to calls at this size.
/// </summary>
internal sealed class FewStateFilter
{
    public const int MostStates = Lanes.Count;

    /// <summary>
    /// A wait is rounded to whole steps of so many ticks, and its rest is one step of Euler's method. That errs by half
    /// its square.
    /// </summary>
    private const double TicksPerStep = 1.0 / 4096;
    private const int BitsPerDigit = 4;
    private const int Digits = 1 << BitsPerDigit;

    /// <summary>A wait of more steps has too many digits.</summary>
    private const long MostSteps = 1L << 60;

    /// <summary>An event and its wait take about as long as so many multiplications.</summary>
    private const int WorkPerEvent = 40;

    private readonly int size;
    private readonly double step;
    private readonly SilentDoublings<Real> doublings;

    /// <summary>The rows of D₀, and of each Dₖ.</summary>
    private readonly Lanes[] silent;
    private readonly Lanes[][] jumps;
    private readonly int[] kindOfMove;

    /// <summary>For each place and digit, the rows of exp(D₀t) over a factor, and the logarithm of that.</summary>
    private readonly (Lanes[]? Rows, double LogScale)[] waits = new (Lanes[]?, double)[64 / BitsPerDigit * Digits];

    public FewStateFilter(SparseChain<Real> chain, double fastestRate)
    {
        size = chain.Size;
        step = TicksPerStep / fastestRate;
        doublings = new(chain, fastestRate, TicksPerStep);
        kindOfMove = Array.ConvertAll(chain.Moves, move => move.Kind);
        jumps = [.. Enumerable.Range(0, chain.Kinds).Select(kind => RowsOf(chain.EntriesOfKind(kind)))];
        var diagonal = chain.RatesOut(_ => true).Select((total, state) => new MatrixEntry<Real>(state, state, -total));
        silent = RowsOf([.. chain.EntriesOfKind(Move.Unseen), .. diagonal]);
    }

    /// <inheritdoc cref="SnyderFilter{T}.Work"/>
    public long Work { get; private set; }

    /// <summary>Takes in some events from one time until another.</summary>
    /// <returns>The integral of the intensity, or NaN if an event was impossible.</returns>
    [MethodImpl(Kernel.Hot)]
    public double Advance(double[] posterior, ReadOnlySpan<TimedMove> events, double start, double end)
    {
        Span<Lanes> scratch = stackalloc Lanes[1];
        scratch[0] = 0;
        var state = Lanes.Flatten(scratch);
        posterior.CopyTo(state);
        double hazard = 0;
        double now = start;
        for (int next = 0; next <= events.Length; next++)
        {
            double time = next < events.Length ? events[next].Time : end;
            hazard += Wait(scratch, Math.Max(time - now, 0));
            now = time;
            if (next < events.Length)
            {
                Lanes after = Times(state, jumps[kindOfMove[events[next].Move]]);
                scratch[0] = 1 / after.Sum() * after;
            }
        }

        Work += WorkPerEvent * (events.Length + 1);
        state[..size].CopyTo(posterior);
        return hazard;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Times(ReadOnlySpan<double> vector, Lanes[] rows)
    {
        Lanes product = 0;
        for (int i = 0; i < rows.Length; i++)
        {
            product = Lanes.MultiplyAdd(vector[i], rows[i], product);
        }

        return product;
    }

    /// <exception cref="WorkLimitException">The time is too long.</exception>
    [MethodImpl(Kernel.Hot)]
    private double Wait(Span<Lanes> scratch, double time)
    {
        double exactSteps = time / step;
        if (!(exactSteps < MostSteps))
        {
            throw new WorkLimitException("a gap between events is too long for these rates");
        }

        var state = Lanes.Flatten(scratch);
        long steps = (long)exactSteps;
        scratch[0] = Lanes.MultiplyAdd((exactSteps - steps) * step, Times(state, silent), scratch[0]);
        double logScale = 0;
        for (int place = 0; steps > 0; place++)
        {
            int digit = (int)(steps % Digits);
            steps /= Digits;
            if (digit > 0)
            {
                ref var wait = ref waits[(place * Digits) + digit];
                wait = wait.Rows is null ? NewWait(place, digit) : wait;
                scratch[0] = Times(state, wait.Rows!);
                logScale += wait.LogScale;
            }
        }

        double total = scratch[0].Sum();
        scratch[0] = 1 / total * scratch[0];
        return -logScale - Math.Log(total);
    }

    private (Lanes[] Rows, double LogScale) NewWait(int place, int digit)
    {
        var rows = new Lanes[size];
        double logScale = 0;
        for (int from = 0; from < size; from++)
        {
            var row = Lanes.Flatten(rows).Slice(from * Lanes.Count, size);
            row[from] = 1;
            logScale = 0;
            for (int bit = 0; bit < BitsPerDigit; bit++)
            {
                bool isSet = ((digit >> bit) & 1) == 1;
                logScale += isSet ? doublings.Apply(Real.Over(row), level: (place * BitsPerDigit) + bit) : 0;
            }
        }

        return (rows, logScale);
    }

    private Lanes[] RowsOf(MatrixEntry<Real>[] entries)
    {
        var rows = new Lanes[size];
        foreach (var (row, column, value) in entries)
        {
            Lanes.Flatten(rows)[(row * Lanes.Count) + column] += value.Value;
        }

        return rows;
    }
}
