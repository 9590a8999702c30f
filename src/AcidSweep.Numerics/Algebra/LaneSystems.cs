using System.Runtime.CompilerServices;

namespace AcidSweep.Numerics;

/// <summary>
/// Solves a linear system in each lane. Lanes cannot swap rows apart from each other, so there is no pivoting: the
/// caller orders the equations so that the leading ones determine the leading unknowns, and checks the solution.
/// </summary>
internal static class LaneSystems
{
    /// <summary>So many unknowns are eliminated in one pass over the rows below. A size is a multiple of it.</summary>
    public const int PanelSize = 4;

    /// <summary>The least size that has room for so many unknowns.</summary>
    public static int PaddedSize(int unknowns) => (unknowns + PanelSize - 1) / PanelSize * PanelSize;

    /// <summary>Solves by block elimination, which uses up the rows.</summary>
    /// <param name="rows">Each equation's coefficients, and then its right side.</param>
    /// <param name="solution">Room for the unknowns.</param>
    [MethodImpl(Kernel.Hot)]
    public static void Solve<T>(Span<T> rows, Span<T> solution)
        where T : unmanaged, ILanes<T>
    {
        int size = solution.Length;
        int width = size + 1;
        for (int first = 0; first < size; first += PanelSize)
        {
            var panel = rows.Slice(first * width, PanelSize * width);
            Reduce(panel, first, width);
            Eliminate<T>(panel, rows[((first + PanelSize) * width)..], first, width);
        }

        for (int unknown = size - 1; unknown >= 0; unknown--)
        {
            var row = rows.Slice(unknown * width, width);
            int afterPanel = ((unknown / PanelSize) + 1) * PanelSize;
            T known = 0.0;
            for (int column = size - 1; column >= afterPanel; column--)
            {
                known = T.MultiplyAdd(row[column], solution[column], known);
            }

            solution[unknown] = row[size] - known;
        }
    }

    /// <summary>
    /// Combines a panel's rows so that each has just one of the panel's unknowns, with the coefficient 1. Those
    /// coefficients are not written.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    private static void Reduce<T>(Span<T> panel, int first, int width)
        where T : unmanaged, ILanes<T>
    {
        for (int k = 0; k < PanelSize; k++)
        {
            int length = width - (first + k);
            var pivot = panel.Slice((k * width) + first + k, length);
            var rowA = panel.Slice(((k + 1) % PanelSize * width) + first + k, length);
            var rowB = panel.Slice(((k + 2) % PanelSize * width) + first + k, length);
            var rowC = panel.Slice(((k + 3) % PanelSize * width) + first + k, length);
            T inverse = 1.0 / pivot[0];
            T factorA = -rowA[0];
            T factorB = -rowB[0];
            T factorC = -rowC[0];
            for (int column = 1; column < length; column++)
            {
                T scaled = inverse * pivot[column];
                pivot[column] = scaled;
                rowA[column] = T.MultiplyAdd(factorA, scaled, rowA[column]);
                rowB[column] = T.MultiplyAdd(factorB, scaled, rowB[column]);
                rowC[column] = T.MultiplyAdd(factorC, scaled, rowC[column]);
            }
        }
    }

    /// <summary>Takes a reduced panel's unknowns out of the rows below it.</summary>
    [MethodImpl(Kernel.Hot)]
    private static void Eliminate<T>(ReadOnlySpan<T> panel, Span<T> below, int first, int width)
        where T : unmanaged, ILanes<T>
    {
        int rest = first + PanelSize;
        int length = width - rest;
        var pivotA = panel.Slice(rest, length);
        var pivotB = panel.Slice(width + rest, length);
        var pivotC = panel.Slice((2 * width) + rest, length);
        var pivotD = panel.Slice((3 * width) + rest, length);

        // Two rows share each load of the panel.
        for (int start = 0; start < below.Length; start += 2 * width)
        {
            var upperFactors = new Factors<T>(below[(start + first)..]);
            var lowerFactors = new Factors<T>(below[(start + width + first)..]);
            var upper = below.Slice(start + rest, length);
            var lower = below.Slice(start + width + rest, length);
            for (int column = 0; column < length; column++)
            {
                T a = pivotA[column];
                T b = pivotB[column];
                T c = pivotC[column];
                T d = pivotD[column];
                upper[column] = upperFactors.Subtract(a, b, c, d, from: upper[column]);
                lower[column] = lowerFactors.Subtract(a, b, c, d, from: lower[column]);
            }
        }
    }

    /// <summary>A row's coefficients of the panel's unknowns, negated.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct Factors<T>(ReadOnlySpan<T> row)
        where T : unmanaged, ILanes<T>
    {
        private readonly T ofA = -row[0];
        private readonly T ofB = -row[1];
        private readonly T ofC = -row[2];
        private readonly T ofD = -row[3];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public T Subtract(T a, T b, T c, T d, T from) =>
            T.MultiplyAdd(ofD, d, T.MultiplyAdd(ofC, c, T.MultiplyAdd(ofB, b, T.MultiplyAdd(ofA, a, from))));
    }
}
