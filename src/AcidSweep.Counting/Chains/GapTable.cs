using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// A quadrature rule over the gap to the next event, with what is needed at its nodes. Its Gauss panels are [0, t], [t,
/// 2t], [2t, 4t], … until nothing survives. So stiff rates cost only their logarithm, and from the third panel on the
/// <see cref="SilentTransition"/> at each node is the square of the one a panel before.
/// </summary>
/// <remarks>
/// With m emitting states, a node has m rows of m + 1 entries. A row belongs to the state at the start of the gap. It
/// holds the density of an event from each emitting state at that node, and then the survival, the chance of no event
/// so far. Nodes come in vectors of eight: the first eight of every panel, then the next eight of every panel.
/// </remarks>
internal readonly ref struct GapTable
{
    /// <summary>Panels double, so this many span 48 orders of magnitude.</summary>
    private const int MaxPanels = 160;

    /// <summary>
    /// The panel at whose first nodes the survival is below this is the last. By its end the survival is about the
    /// square of this, which is rounding.
    /// </summary>
    public const double NegligibleSurvival = 3e-8;

    /// <summary>The panels whose matrices are summed as a series, since they are no squares of earlier ones.</summary>
    public const int SeriesPanels = 2;

    /// <summary>
    /// Keeps logarithms and quotients finite where an entry underflows. Its square is still a normal number.
    /// </summary>
    public const double EntryFloor = 1e-150;

    private readonly GaussRule rule;

    /// <summary>
    /// The rate at which the chain is uniformized. Its inverse is the unit of <see cref="firstWidth"/>.
    /// </summary>
    private readonly double rate;

    private readonly double firstWidth;
    private readonly int panels;
    private readonly Span<Lanes> entries;

    /// <summary>Builds the table with <paramref name="vectorsPerPanel"/> times eight nodes a panel.</summary>
    [MethodImpl(Kernel.Hot)]
    public GapTable(
        Chain<Real> chain,
        ReadOnlySpan<Real> series,
        double rate,
        ReadOnlySpan<int> emitting,
        int vectorsPerPanel,
        Workspace workspace
    )
    {
        this.rate = rate;
        rule = GaussRule.Of(vectorsPerPanel * Lanes.Count);
        firstWidth = FirstWidth(vectorsPerPanel);
        EntriesPerNode = emitting.Length * (emitting.Length + 1);
        entries = workspace.Take<Lanes>(MaxPanels * vectorsPerPanel * EntriesPerNode);
        var weights = workspace.Take<Lanes>(MaxPanels * vectorsPerPanel);

        int n = chain.Size;
        var matrix = workspace.Take<Lanes>(SilentTransition.Length(n));
        var spare = workspace.Take<Lanes>(SilentTransition.Length(n));
        var intensities = workspace.Take<Lanes>(n);
        Elementary.Lift(Elementary.Parts(chain.Intensities), intensities);

        panels = MaxPanels;
        int filled = 0;
        for (int v = 0; v < vectorsPerPanel; v++)
        {
            for (int panel = 0; panel < panels; panel++)
            {
                if (panel < SeriesPanels)
                {
                    SilentTransition.SumSeries(series, firstWidth * (Lanes.Over(rule.Nodes)[v] + panel), matrix);
                }
                else
                {
                    Square(ref matrix, ref spare, n);
                }

                // The first vector has the earliest nodes, so it decides how many panels there are.
                double survival = SilentTransition.Normalize(matrix, n);
                if (v == 0 && survival < NegligibleSurvival)
                {
                    panels = panel + 1;
                }
                else if (panel == MaxPanels - 1)
                {
                    throw new WorkLimitException("the rates span too many orders of magnitude");
                }

                WriteEntries<Lanes>(
                    matrix,
                    intensities,
                    emitting,
                    entries.Slice(filled * EntriesPerNode, EntriesPerNode)
                );
                weights[filled] = Width(panel) * Lanes.Over(rule.Weights)[v];
                filled++;
            }
        }

        Weights = weights[..filled];
    }

    public int EntriesPerNode { get; }

    /// <summary>The quadrature weights, one vector for each vector of nodes.</summary>
    public Span<Lanes> Weights { get; }

    /// <summary>
    /// Mixes the rows of a node by the posterior at the start of the gap. It writes the density of an event from each
    /// emitting state and then the survival, and returns the density of any event.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Mix<T>(ReadOnlySpan<double> posterior, ReadOnlySpan<T> entries, Span<T> mixed)
        where T : unmanaged, IArithmetic<T>
    {
        int m = posterior.Length;
        T density = 0.0;
        for (int column = 0; column <= m; column++)
        {
            T sum = posterior[0] * entries[column];
            for (int row = 1; row < m; row++)
            {
                sum += posterior[row] * entries[(row * (m + 1)) + column];
            }

            mixed[column] = sum;
            if (column < m)
            {
                density += sum;
            }
        }

        return density;
    }

    /// <summary>The entries of one vector of nodes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Lanes> EntriesAt(int vector) => entries.Slice(vector * EntriesPerNode, EntriesPerNode);

    /// <summary>
    /// The same entries with derivatives, node by node in the order of the flattened <see cref="Weights"/>.
    /// </summary>
    public Span<T> WithDerivatives<T>(Chain<T> chain, ReadOnlySpan<int> emitting, Workspace workspace)
        where T : unmanaged, IScalar<T>
    {
        int n = chain.Size;
        var series = SilentTransition.Series(chain, rate, workspace);
        var table = workspace.Take<T>(Weights.Length * Lanes.Count * EntriesPerNode);
        var matrix = workspace.Take<T>(SilentTransition.Length(n));
        var spare = workspace.Take<T>(SilentTransition.Length(n));
        for (int node = 0; node < rule.Nodes.Length; node++)
        {
            for (int panel = 0; panel < panels; panel++)
            {
                if (panel < SeriesPanels)
                {
                    SilentTransition.SumSeries<T>(series, firstWidth * (rule.Nodes[node] + panel), matrix);
                }
                else
                {
                    Square(ref matrix, ref spare, n);
                }

                SilentTransition.Normalize(matrix, n);
                int position = Lanes.FlatIndex(node, panel, panels);
                WriteEntries<T>(
                    matrix,
                    chain.Intensities,
                    emitting,
                    table.Slice(position * EntriesPerNode, EntriesPerNode)
                );
            }
        }

        return table;
    }

    /// <summary>
    /// At most 1, so that the second panel ends within the series' range. Beyond two vectors a panel it shrinks, since
    /// the logarithms in the integrand can be nearly singular at a gap of 0.
    /// </summary>
    private static double FirstWidth(int vectorsPerPanel) => Math.Min(1, 4.0 / (vectorsPerPanel * vectorsPerPanel));

    /// <summary>Squares the matrix into the spare buffer, and swaps the two.</summary>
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
    private static void WriteEntries<T>(
        ReadOnlySpan<T> matrix,
        ReadOnlySpan<T> intensities,
        ReadOnlySpan<int> emitting,
        Span<T> entries
    )
        where T : unmanaged, IArithmetic<T>
    {
        int n = intensities.Length;
        int written = 0;
        foreach (int from in emitting)
        {
            var silentChances = matrix.Slice(from * (n + 1), n);
            foreach (int to in emitting)
            {
                entries[written] = T.MultiplyAdd(silentChances[to], intensities[to], EntryFloor);
                written++;
            }

            T survival = EntryFloor;
            foreach (T chance in silentChances)
            {
                survival += chance;
            }

            entries[written] = survival;
            written++;
        }
    }

    /// <summary>A panel's width in the chain's own unit of time.</summary>
    private double Width(int panel) => Math.ScaleB(firstWidth / rate, Math.Max(panel - 1, 0));
}
