using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// A quadrature rule over the time to the next event, with what is needed at its nodes. Panels are [0, t], [t, 2t],
/// [2t, 4t], … until nothing survives, so stiff rates cost only their logarithm, and each panel's matrices are the
/// squares of the last one's.
/// </summary>
internal readonly ref struct GapTable
{
    private const int MaxPanels = 160;
    private const double Negligible = 3e-8;

    private readonly GaussRule rule;
    private readonly double firstPanel;
    private readonly double rate;

    /// <summary>Builds the table with <paramref name="vectors"/> times eight nodes a panel.</summary>
    [MethodImpl(Kernel.Hot)]
    public GapTable(
        Chain<Real> chain,
        ReadOnlySpan<Real> series,
        double rate,
        ReadOnlySpan<int> emitting,
        int vectors,
        Workspace workspace
    )
    {
        int n = chain.Size;
        (rule, this.rate, firstPanel) = (
            GaussRule.Of(vectors * Lanes.Count),
            rate,
            Math.Min(1, 4.0 / (vectors * vectors))
        );
        Stride = emitting.Length * (emitting.Length + 1);
        Span<Lanes> entries = workspace.Take<Lanes>(MaxPanels * vectors * Stride),
            weights = workspace.Take<Lanes>(MaxPanels * vectors);
        Span<Lanes> matrix = workspace.Take<Lanes>(n * (n + 1)),
            spare = workspace.Take<Lanes>(n * (n + 1)),
            intensities = workspace.Take<Lanes>(n);
        for (int i = 0; i < n; i++)
        {
            intensities[i] = chain.Intensities[i].Value;
        }

        // The first vector has the earliest nodes, so it decides how many panels there are.
        Panels = MaxPanels;
        for (int v = 0, k = 0; v < vectors; v++)
        {
            for (int panel = 0; panel < Panels; panel++, k++)
            {
                if (panel < 2)
                {
                    SilentTransition.Sum(series, firstPanel * (Lanes.Over(rule.Nodes)[v] + panel), matrix);
                }
                else
                {
                    Square(ref matrix, ref spare, n);
                }

                if (SilentTransition.Normalize(matrix, n) < Negligible && v == 0)
                {
                    Panels = panel + 1;
                }
                else if (panel == MaxPanels - 1)
                {
                    throw new WorkLimitException("the rates span too many orders of magnitude");
                }

                Extract<Lanes>(matrix, intensities, emitting, entries.Slice(k * Stride, Stride));
                weights[k] = Width(panel) * Lanes.Over(rule.Weights)[v];
            }
        }

        Weights = weights[..(Panels * vectors)];
        Entries = entries;
    }

    public int Panels { get; }

    /// <summary>Entries a node. For each emitting state at the start: the density of an event from each emitting state, then the survival.</summary>
    public int Stride { get; }

    public Span<Lanes> Entries { get; }

    public Span<Lanes> Weights { get; }

    /// <summary>The same entries with derivatives, node by node in the order of the flattened <see cref="Weights"/>.</summary>
    public Span<T> WithDerivatives<T>(Chain<T> chain, ReadOnlySpan<int> emitting, Workspace workspace)
        where T : unmanaged, IScalar<T>
    {
        int n = chain.Size;
        Span<T> series = SilentTransition.Series(chain, rate, workspace),
            entries = workspace.Take<T>(Weights.Length * Lanes.Count * Stride);
        Span<T> matrix = workspace.Take<T>(n * (n + 1)),
            spare = workspace.Take<T>(n * (n + 1));
        for (int node = 0; node < rule.Nodes.Length; node++)
        {
            for (int panel = 0; panel < Panels; panel++)
            {
                if (panel < 2)
                {
                    SilentTransition.Sum<T>(series, firstPanel * (rule.Nodes[node] + panel), matrix);
                }
                else
                {
                    Square(ref matrix, ref spare, n);
                }

                SilentTransition.Normalize(matrix, n);
                int position = (((node / Lanes.Count * Panels) + panel) * Lanes.Count) + (node % Lanes.Count);
                Extract<T>(matrix, chain.Intensities, emitting, entries.Slice(position * Stride, Stride));
            }
        }

        return entries;
    }

    [MethodImpl(Kernel.Hot)]
    private static void Square<T>(ref Span<T> matrix, ref Span<T> spare, int n)
        where T : unmanaged, IArithmetic<T>
    {
        var square = spare;
        SilentTransition.Multiply<T>(matrix, matrix, square, n);
        spare = matrix;
        matrix = square;
    }

    [MethodImpl(Kernel.Hot)]
    private static void Extract<T>(
        ReadOnlySpan<T> matrix,
        ReadOnlySpan<T> intensities,
        ReadOnlySpan<int> emitting,
        Span<T> entries
    )
        where T : unmanaged, IArithmetic<T>
    {
        int n = intensities.Length,
            next = 0;
        foreach (int from in emitting)
        {
            var row = matrix.Slice(from * (n + 1), n);
            foreach (int to in emitting)
            {
                // The floor keeps logarithms finite where an entry underflows.
                entries[next++] = T.MultiplyAdd(row[to], intensities[to], 1e-150);
            }

            T survival = 1e-150;
            foreach (T entry in row)
            {
                survival += entry;
            }

            entries[next++] = survival;
        }
    }

    private double Width(int panel) => Math.ScaleB(firstPanel / rate, Math.Max(panel - 1, 0));
}
