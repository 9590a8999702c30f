namespace AcidSweep.Counting;

/// <summary>Where the next event leads from one cell's centre.</summary>
/// <param name="Cells">The cells that it may lead into.</param>
/// <param name="Chances">The chance of each.</param>
/// <param name="Escape">The chance that it leads out of the mesh. That is also counted in the outermost cells.</param>
internal readonly record struct SparseColumn(int[] Cells, double[] Chances, double Escape);

/// <summary>
/// Builds the columns of <see cref="CellTransitions"/>, one at a time. Over a step of a trajectory, the statistic that
/// an event would lead to moves along a nearly straight chord. The step's chance of an event is laid along that chord,
/// and cut at the cell borders.
/// </summary>
/// <param name="mesh">The cells.</param>
/// <param name="interpolate">
/// Whether each piece is shared with the neighbouring centres, so as to keep the mean and variance of where it really
/// leads. That gains two orders of accuracy, for chances that may be negative.
/// </param>
internal sealed class TransitionColumn(CellMesh mesh, bool interpolate)
{
    /// <summary>
    /// A chord's mean may lie this share of the range outside it, by rounding and the step's own error.
    /// </summary>
    private const double EscapeSlack = 1e-6;

    /// <summary>The centres in each dimension that a piece is shared among.</summary>
    private const int Stencil = 3;

    private readonly double[] chances = new double[mesh.Count];

    // The present chord, in each dimension: its start, its change from start to end, and the interval it has reached.
    private readonly double[] chordStart = new double[mesh.Dimensions];
    private readonly double[] chordChange = new double[mesh.Dimensions];
    private readonly int[] interval = new int[mesh.Dimensions];

    // The present piece, in each dimension: the first centre of its stencil, and the share of each centre.
    private readonly int[] stencilStart = new int[mesh.Dimensions];
    private readonly double[] stencilShares = new double[Stencil * mesh.Dimensions];

    /// <summary>Follows a started trajectory to its end.</summary>
    public SparseColumn Follow(Trajectory trajectory)
    {
        double escape = 0;
        while (trajectory.Step())
        {
            var (tilt, isOutside) = PlaceChord(trajectory);
            LayAlongChord(trajectory.EventChance, tilt);
            if (isOutside)
            {
                escape += trajectory.EventChance;
            }
        }

        return TakeColumn(escape);
    }

    /// <summary>
    /// Places a step's chord so that its events have the right mean. Their density along it is tilted to suit the
    /// dimension in which it is longest, and it is shifted to make up the rest.
    /// </summary>
    private (double Tilt, bool IsOutside) PlaceChord(Trajectory step)
    {
        double eventDensity = step.MeanWithSurvival(step.Intensity);
        double tilt = 0;
        double longest = 0;
        bool isOutside = false;
        for (int d = 0; d < chordStart.Length; d++)
        {
            var target = step.Target[d];
            double mean =
                eventDensity > 0 ? step.MeanWithSurvival(target * step.Intensity) / eventDensity : target.Middle;
            chordStart[d] = mean;
            chordChange[d] = target.End - target.Start;

            double[] edges = mesh.Edges(d);
            double range = edges[^1] - edges[0];
            isOutside |= mean < edges[0] - (EscapeSlack * range) || mean > edges[^1] + (EscapeSlack * range);
            double length = Math.Abs(chordChange[d]) / range;
            if (length > longest)
            {
                longest = length;
                tilt = target.Tilt(mean);
            }
        }

        // So far the chord starts at the mean. Under the tilt, the mean lies at ½ + tilt/12 of the way along it.
        for (int d = 0; d < chordStart.Length; d++)
        {
            chordStart[d] -= (0.5 + (tilt / 12)) * chordChange[d];
            interval[d] = mesh.Locate(d, chordStart[d], interval[d]);
        }

        return (tilt, isOutside);
    }

    /// <summary>Spreads a chance over t from 0 to 1 along the chord, with the density 1 + tilt·(t − ½).</summary>
    private void LayAlongChord(double chance, double tilt)
    {
        double from = 0;
        while (from < 1)
        {
            var border = NextBorder();
            double length = Math.Max(border.At - from, 0);
            double middle = from + (length / 2);
            double density = 1 + (tilt * (middle - 0.5));
            if (length > 0 && density > 0)
            {
                double centroid = middle + (tilt * length * length / (12 * density));
                AddPiece(chance * length * density, centroid, length);
            }

            if (border.IsEndOfChord)
            {
                return;
            }

            interval[border.Dimension] += border.Direction;
            from += length;
        }
    }

    /// <summary>Where the chord leaves its present cell. The outermost cells reach outwards for ever.</summary>
    private Border NextBorder()
    {
        var next = Border.EndOfChord;
        for (int d = 0; d < chordStart.Length; d++)
        {
            double[] edges = mesh.Edges(d);
            bool rises = chordChange[d] > 0;
            int edge = rises ? interval[d] + 1 : interval[d];
            bool isInnerEdge = edge > 0 && edge < edges.Length - 1;
            if (chordChange[d] == 0 || !isInnerEdge)
            {
                continue;
            }

            double at = (edges[edge] - chordStart[d]) / chordChange[d];
            if (at < next.At)
            {
                next = new(at, d, rises ? 1 : -1);
            }
        }

        return next;
    }

    /// <summary>Adds a piece of the chord that lies in the present cell.</summary>
    private void AddPiece(double chance, double centroid, double length)
    {
        if (!interpolate || chordStart.Length == 0)
        {
            chances[PresentCell()] += chance;
            return;
        }

        for (int d = 0; d < chordStart.Length; d++)
        {
            FindShares(d, centroid, length);
        }

        ShareOut(0, 0, chance);
    }

    private int PresentCell()
    {
        int cell = 0;
        for (int d = 0; d < interval.Length; d++)
        {
            cell = (cell * mesh.Centres(d).Length) + interval[d];
        }

        return cell;
    }

    /// <summary>
    /// The shares are the means, over the piece, of the Lagrange parabolas through the three nearest centres.
    /// </summary>
    private void FindShares(int dimension, double centroid, double length)
    {
        double[] centres = mesh.Centres(dimension);
        double[] edges = mesh.Edges(dimension);
        int first = Math.Clamp(interval[dimension] - 1, 0, centres.Length - Stencil);
        stencilStart[dimension] = first;

        // A piece outside the mesh counts as a point on its edge, since the parabolas grow fast out there.
        double change = chordChange[dimension];
        double mean = chordStart[dimension] + (centroid * change);
        double inside = Math.Clamp(mean, edges[0], edges[^1]);
        double variance = mean == inside ? change * change * length * length / 12 : 0;

        double fromFirst = inside - centres[first];
        double fromMiddle = inside - centres[first + 1];
        double fromLast = inside - centres[first + 2];
        var shares = stencilShares.AsSpan(Stencil * dimension, Stencil);
        shares[0] = ((fromMiddle * fromLast) + variance) / ((fromMiddle - fromFirst) * (fromLast - fromFirst));
        shares[2] = ((fromFirst * fromMiddle) + variance) / ((fromFirst - fromLast) * (fromMiddle - fromLast));
        shares[1] = 1 - shares[0] - shares[2];
    }

    /// <summary>
    /// Divides a chance by the shares of this dimension and the later ones, given the cell in the earlier ones.
    /// </summary>
    private void ShareOut(int dimension, int outerCell, double chance)
    {
        int firstCell = (outerCell * mesh.Centres(dimension).Length) + stencilStart[dimension];
        bool isLastDimension = dimension == interval.Length - 1;
        for (int i = 0; i < Stencil; i++)
        {
            double part = chance * stencilShares[(Stencil * dimension) + i];
            if (isLastDimension)
            {
                chances[firstCell + i] += part;
            }
            else
            {
                ShareOut(dimension + 1, firstCell + i, part);
            }
        }
    }

    /// <summary>Moves the chances that are not 0 into a column, which leaves all 0 for the next.</summary>
    private SparseColumn TakeColumn(double escape)
    {
        int count = chances.Length - chances.AsSpan().Count(0.0);
        var column = new SparseColumn(new int[count], new double[count], escape);
        int cell = 0;
        for (int entry = 0; entry < count; entry++)
        {
            while (chances[cell] == 0)
            {
                cell++;
            }

            column.Cells[entry] = cell;
            column.Chances[entry] = chances[cell];
            chances[cell] = 0;
        }

        return column;
    }

    /// <summary>
    /// How far along the chord it crosses a border, in which dimension, and whether up (1) or down (−1).
    /// </summary>
    private readonly record struct Border(double At, int Dimension, int Direction)
    {
        public static Border EndOfChord => new(1, 0, 0);

        public bool IsEndOfChord => Direction == 0;
    }
}
