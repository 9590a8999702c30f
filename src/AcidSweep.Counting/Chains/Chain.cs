namespace AcidSweep.Counting;

/// <summary>A finite Markov input: off-diagonal rates by rows, and an intensity for each state. The diagonal is zero.</summary>
internal readonly ref struct Chain<T>(Span<T> rates, Span<T> intensities)
    where T : unmanaged, IScalar<T>
{
    public Chain(int size, Workspace workspace)
        : this(workspace.Zeros<T>(size * size), workspace.Zeros<T>(size)) { }

    public Span<T> Rates { get; } = rates;

    public Span<T> Intensities { get; } = intensities;

    public int Size => Intensities.Length;

    public ref T this[int from, int to] => ref Rates[(from * Size) + to];

    /// <summary>
    /// Marks the states of a closed class, and returns −1 if it is the only one, so that the stationary law is unique.
    /// Otherwise it returns a state that cannot reach it.
    /// </summary>
    public int ClosedClass(Span<bool> closed)
    {
        // The root of the last backward search lies in a closed class.
        Span<bool> seen = stackalloc bool[Size];
        seen.Clear();
        int root = 0;
        for (int state = 0; state < Size; state++)
        {
            if (!seen[state])
            {
                Search(root = state, seen, forward: false);
            }
        }

        closed.Clear();
        Search(root, closed, forward: true);
        seen.Clear();
        Search(root, seen, forward: false);
        return seen.IndexOf(false);
    }

    /// <summary>The chain on the marked states.</summary>
    public Chain<T> Restrict(scoped ReadOnlySpan<bool> kept, Workspace workspace)
    {
        if (!kept.Contains(false))
        {
            return this;
        }

        var part = new Chain<T>(kept.Count(true), workspace);
        for (int i = 0, state = 0, entry = 0; i < Size; i++)
        {
            for (int j = 0; j < Size && kept[i]; j++)
            {
                if (kept[j])
                {
                    part.Rates[entry++] = this[i, j];
                }
            }

            if (kept[i])
            {
                part.Intensities[state++] = Intensities[i];
            }
        }

        return part;
    }

    /// <summary>The stationary law of an irreducible chain, by the elimination of Grassmann, Taksar and Heyman, which never subtracts.</summary>
    public Span<T> StationaryLaw(Workspace workspace)
    {
        var censored = Censor(workspace);
        var law = workspace.Zeros<T>(Size);
        T total = law[0] = 1.0;
        for (int k = 1; k < Size; k++)
        {
            for (int i = 0; i < k; i++)
            {
                law[k] += law[i] * censored[i, k];
            }

            total += law[k];
        }

        foreach (ref T probability in law)
        {
            probability /= total;
        }

        return law;
    }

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

    /// <summary>The integral of the intensity's autocovariance over positive lags: Σ π(λ − m)h, where −Qh = λ − m.</summary>
    public T IntegratedCovariance(ReadOnlySpan<T> law, Workspace workspace)
    {
        var censored = Censor(workspace);
        var h = workspace.Take<T>(Size);
        T mean = MeanIntensity(law),
            sum = 0.0;
        for (int i = 0; i < Size; i++)
        {
            h[i] = Intensities[i] - mean;
        }

        for (int k = Size - 1; k > 0; k--)
        {
            for (int i = 0; i < k; i++)
            {
                h[i] += censored[i, k] * h[k];
            }
        }

        h[0] = 0.0;
        for (int k = 1; k < Size; k++)
        {
            for (int j = 0; j < k; j++)
            {
                h[k] += censored[k, j] * h[j];
            }

            h[k] /= censored[k, k];
            sum += law[k] * (Intensities[k] - mean) * h[k];
        }

        return sum;
    }

    /// <summary>Removes the states from the last down. Each one's exit rate goes on the diagonal, and divides its column.</summary>
    private Chain<T> Censor(Workspace workspace)
    {
        var copy = new Chain<T>(workspace.Take<T>(Rates.Length), Intensities);
        Rates.CopyTo(copy.Rates);
        for (int k = Size - 1; k > 0; k--)
        {
            T exit = 0.0;
            for (int j = 0; j < k; j++)
            {
                exit += copy[k, j];
            }

            copy[k, k] = exit;
            for (int i = 0; i < k; i++)
            {
                T share = copy[i, k] /= exit;
                for (int j = 0; j < k; j++)
                {
                    copy[i, j] += share * copy[k, j];
                }
            }
        }

        return copy;
    }

    private void Search(int state, scoped Span<bool> seen, bool forward)
    {
        seen[state] = true;
        for (int next = 0; next < Size; next++)
        {
            if (!seen[next] && (forward ? this[state, next] : this[next, state]).Value > 0)
            {
                Search(next, seen, forward);
            }
        }
    }
}
