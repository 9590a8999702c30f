namespace AcidSweep.Counting;

/// <summary>
/// A finite Markov input: the rates between its states, by rows and with 0 on the diagonal, and an intensity for each
/// state. It is a view of memory in a workspace.
/// </summary>
/// <remarks>
/// <see cref="StateGraph"/> and <see cref="StateElimination{T}"/> do the same for a <see cref="SparseChain{T}"/>. These
/// dense forms allocate nothing, which matters where a whole point takes microseconds.
/// </remarks>
internal readonly ref struct Chain<T>(Span<T> rates, Span<T> intensities)
    where T : unmanaged, IScalar<T>
{
    /// <summary>A chain whose rates and intensities are all 0.</summary>
    public Chain(int size, Workspace workspace)
        : this(workspace.Zeros<T>(size * size), workspace.Zeros<T>(size)) { }

    public Span<T> Rates { get; } = rates;

    public Span<T> Intensities { get; } = intensities;

    public int Size => Intensities.Length;

    public ref T this[int from, int to] => ref Rates[(from * Size) + to];

    /// <summary>A copy that holds only the values.</summary>
    public Chain<Real> WithoutDerivatives(Workspace workspace)
    {
        var plain = new Chain<Real>(Size, workspace);
        for (int i = 0; i < Rates.Length; i++)
        {
            plain.Rates[i] = Rates[i].Value;
        }

        for (int i = 0; i < Size; i++)
        {
            plain.Intensities[i] = Intensities[i].Value;
        }

        return plain;
    }

    /// <summary>
    /// Marks the states of a closed class, and returns −1 if it is the only one, so that the stationary law is unique.
    /// Otherwise it returns a state that cannot reach it.
    /// </summary>
    public int ClosedClass(Span<bool> closed)
    {
        int root = StateInClosedClass();
        closed.Clear();
        MarkReachable(root, closed, forward: true);

        Span<bool> reachesRoot = stackalloc bool[Size];
        reachesRoot.Clear();
        MarkReachable(root, reachesRoot, forward: false);
        return reachesRoot.IndexOf(false);
    }

    /// <summary>The chain on the marked states.</summary>
    public Chain<T> Restrict(scoped ReadOnlySpan<bool> kept, Workspace workspace)
    {
        if (!kept.Contains(false))
        {
            return this;
        }

        var states = workspace.Take<int>(kept.Count(true));
        int found = 0;
        for (int state = 0; state < Size; state++)
        {
            if (kept[state])
            {
                states[found] = state;
                found++;
            }
        }

        var part = new Chain<T>(states.Length, workspace);
        for (int i = 0; i < states.Length; i++)
        {
            part.Intensities[i] = Intensities[states[i]];
            for (int j = 0; j < states.Length; j++)
            {
                part[i, j] = this[states[i], states[j]];
            }
        }

        return part;
    }

    /// <summary>
    /// The stationary law π of an irreducible chain, by the elimination of Grassmann, Taksar and Heyman (1985). It
    /// never subtracts, so even the smallest probability keeps its digits.
    /// </summary>
    public Span<T> StationaryLaw(Workspace workspace)
    {
        var eliminated = EliminateStates(workspace);
        var law = workspace.Zeros<T>(Size);
        law[0] = 1.0;
        T total = law[0];
        for (int k = 1; k < Size; k++)
        {
            for (int i = 0; i < k; i++)
            {
                law[k] += law[i] * eliminated[i, k];
            }

            total += law[k];
        }

        foreach (ref T probability in law)
        {
            probability /= total;
        }

        return law;
    }

    /// <summary>E λ.</summary>
    public T MeanIntensity(ReadOnlySpan<T> law)
    {
        T mean = 0.0;
        for (int i = 0; i < Size; i++)
        {
            mean += law[i] * Intensities[i];
        }

        return mean;
    }

    /// <summary>E φ(λ).</summary>
    public T MeanPhi(ReadOnlySpan<T> law)
    {
        T mean = 0.0;
        for (int i = 0; i < Size; i++)
        {
            mean += law[i] * Elementary.Phi(Intensities[i]);
        }

        return mean;
    }

    /// <summary>
    /// The integral of the intensity's autocovariance over positive lags: Σ π(λ − m)h, where −Qh = λ − m.
    /// </summary>
    public T IntegratedCovariance(ReadOnlySpan<T> law, Workspace workspace)
    {
        T mean = MeanIntensity(law);
        var h = workspace.Take<T>(Size);
        for (int i = 0; i < Size; i++)
        {
            h[i] = Intensities[i] - mean;
        }

        SolvePoissonEquation(h, workspace);
        T sum = 0.0;
        for (int k = 1; k < Size; k++)
        {
            sum += law[k] * (Intensities[k] - mean) * h[k];
        }

        return sum;
    }

    /// <summary>
    /// Solves −Qh = b in place, for a b whose mean is 0. Any constant may be added to h, so h₀ is taken as 0.
    /// </summary>
    private void SolvePoissonEquation(Span<T> h, Workspace workspace)
    {
        var eliminated = EliminateStates(workspace);
        for (int k = Size - 1; k > 0; k--)
        {
            for (int i = 0; i < k; i++)
            {
                h[i] += eliminated[i, k] * h[k];
            }
        }

        h[0] = 0.0;
        for (int k = 1; k < Size; k++)
        {
            for (int j = 0; j < k; j++)
            {
                h[k] += eliminated[k, j] * h[j];
            }

            h[k] /= eliminated[k, k];
        }
    }

    /// <summary>
    /// Removes the states from the last down, each time rerouting the paths through the one removed. Its rate of exit
    /// to the remaining states goes on the diagonal, and divides its column.
    /// </summary>
    private Chain<T> EliminateStates(Workspace workspace)
    {
        var copy = new Chain<T>(workspace.Take<T>(Rates.Length), Intensities);
        Rates.CopyTo(copy.Rates);
        for (int k = Size - 1; k > 0; k--)
        {
            T exitRate = 0.0;
            for (int j = 0; j < k; j++)
            {
                exitRate += copy[k, j];
            }

            copy[k, k] = exitRate;
            for (int i = 0; i < k; i++)
            {
                T multiplier = copy[i, k] / exitRate;
                copy[i, k] = multiplier;
                for (int j = 0; j < k; j++)
                {
                    copy[i, j] += multiplier * copy[k, j];
                }
            }
        }

        return copy;
    }

    /// <summary>
    /// Searches backwards from each state not yet seen. The last root leads to no state seen earlier, or it would have
    /// been seen too. So all that it leads to leads back to it, and it lies in a closed class.
    /// </summary>
    private int StateInClosedClass()
    {
        Span<bool> seen = stackalloc bool[Size];
        seen.Clear();
        int lastRoot = 0;
        for (int state = 0; state < Size; state++)
        {
            if (!seen[state])
            {
                lastRoot = state;
                MarkReachable(state, seen, forward: false);
            }
        }

        return lastRoot;
    }

    /// <summary>A depth-first search along the positive rates, or against them.</summary>
    private void MarkReachable(int state, scoped Span<bool> seen, bool forward)
    {
        seen[state] = true;
        for (int other = 0; other < Size; other++)
        {
            T rate = forward ? this[state, other] : this[other, state];
            if (!seen[other] && rate.Value > 0)
            {
                MarkReachable(other, seen, forward);
            }
        }
    }
}
