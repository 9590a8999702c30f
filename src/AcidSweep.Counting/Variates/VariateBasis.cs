using System.Runtime.CompilerServices;

namespace AcidSweep.Counting;

/// <summary>
/// Functions of the posterior p whose stationary mean is 0: (p − π)·a for some directions a, and Lφ(p·u) for some
/// <see cref="Likelihoods"/> u, where L is the filter's generator. With s = p·u and jₖ = p·Dₖ·u, the second is
/// (1 + ln s)·p·D₀·u + r·s + Σₖ jₖ ln(jₖ/rₖ). So one matrix product and some logarithms give all of them.
/// </summary>
internal sealed class VariateBasis
{
    /// <summary>A logarithm costs about as much as so many multiplications.</summary>
    private const int WorkPerLog = 25;

    /// <summary>There is at most one direction for so many functions.</summary>
    private const int FunctionsPerDirection = 2;

    /// <summary>
    /// The vectors that p is multiplied by, one a row, in the order of the properties that find them.
    /// </summary>
    private readonly double[] matrix;

    /// <summary>π·a for each direction.</summary>
    private readonly double[] directionMeans;
    private readonly AlignedBuffer products;
    private readonly AlignedBuffer logs;
    private readonly AlignedBuffer columns;

    public VariateBasis(ObservedChain observed, Reward reward, double[][] likelihoods)
    {
        Observed = observed;
        Reward = reward;
        LikelihoodVectors = likelihoods;
        double[] linearPart = reward.LinearPart(observed);
        Directions = Likelihoods.MainDirections([linearPart, .. likelihoods], most: Functions / FunctionsPerDirection);
        directionMeans = Array.ConvertAll(Directions, direction => LongVectors.Dot(observed.Law, direction));
        int rows = LinearRow + 1;
        matrix = new double[rows * observed.Size];
        for (int m = 0; m < Functions; m++)
        {
            likelihoods[m].CopyTo(Row(m));
            WriteImages(m);
        }

        foreach (var (i, vector) in Directions.Concat(observed.EventRates).Append(linearPart).Index())
        {
            vector.CopyTo(Row(FirstDirectionRow + i));
        }

        products = new(rows * Strips.Width);
        logs = new((1 + observed.Kinds) * Functions * Strips.Width);
        columns = new((Columns + 1) * Strips.Width);
    }

    public ObservedChain Observed { get; }

    public Reward Reward { get; }

    public double[][] LikelihoodVectors { get; }

    public double[][] Directions { get; }

    public int Functions => LikelihoodVectors.Length;

    /// <summary>The constant comes first, then the directions, and then the functions.</summary>
    public int Columns => FirstFunctionColumn + Functions;

    public int FirstFunctionColumn => 1 + Directions.Length;

    private int FirstDirectionRow => (2 + Observed.Kinds) * Functions;

    private int FirstRateRow => FirstDirectionRow + Directions.Length;

    private int LinearRow => FirstRateRow + Observed.Kinds;

    /// <summary>About what <see cref="Evaluate"/> takes for one posterior.</summary>
    public static double WorkPerSample(ObservedChain observed, int functions) =>
        (double)functions * (2 + observed.Kinds) * ((observed.Size / 2) + WorkPerLog) / Lanes.Count;

    /// <summary>A strip for each column, and then that of the reward. They are good until the next call.</summary>
    public Span<Lanes> Evaluate(PosteriorTable table)
    {
        Strips.Multiply(matrix.AsSpan(table.Support.Start), Observed.Size, table.Probabilities, products.Vectors);
        Observed.OtherWork += ((long)table.Probabilities.Length * LinearRow / 2) + (logs.Vectors.Length * WorkPerLog);

        var result = columns.Vectors;
        result.Strip(0).Fill(1);
        for (int lane = 0; lane < Strips.Width; lane++)
        {
            for (int i = 0; i < Directions.Length; i++)
            {
                result.Strip(1 + i)[lane] = products.Vectors.Strip(FirstDirectionRow + i)[lane] - directionMeans[i];
            }

            Lanes sum = products.Vectors.Strip(LinearRow)[lane];
            for (int kind = 0; kind < Observed.Kinds; kind++)
            {
                sum += Reward.OfRate(Observed, kind, ExpectedRate(kind)[lane]);
            }

            result.Strip(Columns)[lane] = sum;
        }

        var generator = result.Strip(FirstFunctionColumn, Functions);
        WriteFlow(generator);
        for (int kind = 0; kind < Observed.Kinds; kind++)
        {
            AddJump(generator, kind);
        }

        return result;
    }

    /// <summary>The reward less its fit, at each sample of what <see cref="Evaluate"/> has returned.</summary>
    public double[] Residuals(Span<Lanes> evaluated, double[] coefficients)
    {
        Span<Lanes> fit = stackalloc Lanes[Strips.Width];
        Strips.Multiply(coefficients, Columns, evaluated.Strip(0, Columns), fit);
        double[] residuals = [.. Lanes.Flatten(evaluated.Strip(Columns))];
        LongVectors.AddScaled(Lanes.Over(residuals), -1, fit);
        return residuals;
    }

    /// <summary>rₖ at the posteriors that were evaluated last.</summary>
    public Span<Lanes> ExpectedRate(int kind) => products.Vectors.Strip(FirstRateRow + kind);

    /// <summary>s there, for each function; or jₖ.</summary>
    public Span<Lanes> Products(int? kind) =>
        products.Vectors.Strip(kind is { } k ? (2 + k) * Functions : 0, Functions);

    /// <summary>1 + ln s there, for each function; or ln(jₖ/rₖ).</summary>
    public Span<Lanes> Logs(int? kind) => logs.Vectors.Strip(kind is { } k ? (1 + k) * Functions : 0, Functions);

    private Span<double> Row(int row) => matrix.AsSpan(row * Observed.Size, Observed.Size);

    /// <summary>D₀u is summed from differences, in which fast rates between like states do not cancel.</summary>
    private void WriteImages(int m)
    {
        double[] u = LikelihoodVectors[m];
        var silent = Row(Functions + m);
        var (_, moves, rates) = Observed.Chain;
        for (int i = 0; i < moves.Length; i++)
        {
            var (from, to, kind) = moves[i];
            double rate = rates[i].Value;
            silent[from] += rate * (moves[i].IsSeen ? -u[from] : u[to] - u[from]);
            if (moves[i].IsSeen)
            {
                Row(((2 + kind) * Functions) + m)[from] += rate * u[to];
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void WriteFlow(Span<Lanes> generator)
    {
        var s = Products(kind: null);
        var silent = products.Vectors.Strip(Functions, Functions);
        var slopes = Logs(kind: null);
        for (int i = 0; i < generator.Length; i++)
        {
            slopes[i] = 1 + Reward.LogOrFloor(s[i]);
            generator[i] = slopes[i] * silent[i];
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void AddJump(Span<Lanes> generator, int kind)
    {
        var s = Products(kind: null);
        var jumps = Products(kind);
        var logsAfter = Logs(kind);
        for (int lane = 0; lane < Strips.Width; lane++)
        {
            Lanes rate = ExpectedRate(kind)[lane];
            Lanes inverse = Reward.InverseOrZero(rate);
            for (int i = lane; i < generator.Length; i += Strips.Width)
            {
                logsAfter[i] = Reward.LogOrFloor(inverse * jumps[i]);
                generator[i] += Lanes.MultiplyAdd(jumps[i], logsAfter[i], rate * s[i]);
            }
        }
    }
}
