namespace AcidSweep.Studies;

/// <summary>
/// The search of one point whose optimum is a corner of its box, or lies on an edge: bounds hold all variables but one,
/// and the secant method finds the zero of that one's slope. It is given its evaluations, so that many such searches
/// can share vectors. It accepts only what an <see cref="OptimalityCheck"/> would accept without a further look, and
/// gives up on anything else.
/// </summary>
/// <param name="goal">What it optimizes: a built-in model's one output, without constraints.</param>
internal sealed class EdgeSearch(Goal goal)
{
    /// <summary>The secant method needs about six.</summary>
    private const int MaxEvaluations = 12;

    /// <summary>Coordinates are logarithms, so this is a factor e in a variable.</summary>
    private const double LongestStep = 1;

    /// <summary>
    /// The curvature that the first step assumes, as a share of the objective. A poor guess costs only time.
    /// </summary>
    private const double FirstCurvatureShare = 0.2;

    /// <summary>A secant gives the curvature at its end only if it is this short.</summary>
    private const double LongestLocalSecant = 1e-2;

    /// <summary>A slope, or the change of one along a secant, is beyond doubt at so many of its errors.</summary>
    private const double SureInErrors = 100;

    /// <summary>A bound holds firmly if the slope against it is sure, and this share of the objective.</summary>
    private const double FirmSlopeShare = 1e-5;

    private const int NoVariable = -1;

    private readonly int sign = goal.Functions[0].Sign;
    private readonly double[] at = new double[goal.Variables.Length];
    private readonly double[] gradient = new double[goal.Variables.Length];
    private readonly double[] gradientErrors = new double[goal.Variables.Length];

    /// <summary>Room for the variables of each step.</summary>
    private readonly double[][] stepVariables =
    [
        .. Enumerable.Range(0, MaxEvaluations).Select(_ => new double[goal.Variables.Length]),
    ];
    private Coordinate[] coordinates = [];
    private int moving;
    private double lastPosition;
    private double lastSlope;
    private double objective;
    private Outcome outcome;

    /// <summary>Where it wants the model evaluated next, while it <see cref="IsGoing"/>.</summary>
    public double[] Variables { get; } = new double[goal.Variables.Length];

    /// <summary>The points that were the best so far.</summary>
    public List<Step> Steps { get; } = [];

    public bool IsGoing { get; private set; }

    public bool HasFound { get; private set; }

    private int Evaluations { get; set; }

    /// <summary>Starts afresh, at the point with these parameters.</summary>
    public void Begin(double[] values)
    {
        coordinates = Coordinate.Of(goal.Variables, values);
        Steps.Clear();
        Evaluations = 0;
        HasFound = false;
        IsGoing = Array.TrueForAll(coordinates, coordinate => coordinate is { Log: true, IsEmpty: false });
        for (int i = 0; i < at.Length && IsGoing; i++)
        {
            MoveTo(i, coordinates[i].Origin);
        }
    }

    /// <summary>
    /// Takes the evaluation at <see cref="Variables"/> from its place in a block, and moves on or ends.
    /// </summary>
    public void Take(PointBlock block, int place)
    {
        Evaluations++;
        objective = sign * block.Values[place];
        outcome = Outcome.Ok(block.Methods[place], block.Error(0)[place]);
        for (int i = 0; i < gradient.Length; i++)
        {
            double stretch = coordinates[i].Stretch(Variables[i]);
            gradient[i] = sign * block.Result(i + 1)[place] * stretch;
            gradientErrors[i] = block.Error(i + 1)[place] * stretch;
        }

        if (!double.IsFinite(objective))
        {
            IsGoing = false;
            return;
        }

        bool isBest = Steps.Count == 0 || objective <= (sign * Steps[^1].Objective) + outcome.Error;
        if (isBest)
        {
            AddStep();
        }

        moving = Evaluations == 1 ? FirstFreeVariable() : moving;
        if (moving == NoVariable || IsPressed(moving))
        {
            End(isOptimal: isBest && AreFirmlyHeld(except: NoVariable));
        }
        else
        {
            FollowEdge(isBest);
        }
    }

    /// <summary>The optimum that it <see cref="HasFound"/>. It is good until the search begins again.</summary>
    public SearchResult ResultAt(SearchSite site)
    {
        var sample = new ModelSample(at, [objective], [gradient], outcome.Error)
        {
            Outputs = [new(sign * objective, outcome.Error)],
            Outcome = outcome,
            SingularSteps = null,
        };
        var result = SearchResult.Of(new(site, calls: null), new(sample, Multipliers: [], Verdict.Optimal));
        return result with { LocalOptima = 1, Evaluations = Evaluations };
    }

    private void FollowEdge(bool isBest)
    {
        bool isFirst = Evaluations == 1;
        double slope = gradient[moving];
        double slopeError = gradientErrors[moving];
        double secant = at[moving] - lastPosition;
        double curvature = isFirst ? FirstCurvatureShare * Math.Abs(objective) : (slope - lastSlope) / secant;
        double step = -slope / curvature;
        if (!(curvature > 0) || Evaluations == MaxEvaluations || (isFirst && !AreFirmlyHeld(except: moving)))
        {
            End(isOptimal: false);
        }
        else if (!isFirst && Math.Abs(step) <= QuasiNewtonDescent.StepTolerance)
        {
            bool knowsCurvature =
                Math.Abs(secant) <= LongestLocalSecant && Math.Abs(slope - lastSlope) >= SureInErrors * slopeError;
            bool isPlaced = slopeError / curvature <= OptimalityCheck.DistanceTolerance;
            End(isOptimal: isBest && knowsCurvature && isPlaced && AreFirmlyHeld(except: moving));
        }
        else
        {
            lastPosition = at[moving];
            lastSlope = slope;
            MoveTo(moving, lastPosition + Math.Clamp(step, -LongestStep, LongestStep));
        }
    }

    private void MoveTo(int variable, double position)
    {
        ref readonly var coordinate = ref coordinates[variable];
        at[variable] = Math.Clamp(position, coordinate.Lower, coordinate.Upper);
        Variables[variable] = coordinate.ToValue(at[variable]);
    }

    private void End(bool isOptimal)
    {
        IsGoing = false;
        HasFound = isOptimal;
    }

    private void AddStep()
    {
        double residual = 0;
        for (int i = 0; i < gradient.Length; i++)
        {
            double slope = gradient[i] / coordinates[i].Stretch(Variables[i]);
            residual = IsPressed(i) ? residual : Math.Max(residual, Math.Abs(slope));
        }

        double[] variables = stepVariables[Steps.Count];
        Variables.AsSpan().CopyTo(variables);
        Steps.Add(new(Start: 0, Steps.Count, variables, sign * objective, residual));
    }

    private bool IsPressed(int i) =>
        (at[i] == coordinates[i].Lower && gradient[i] > 0) || (at[i] == coordinates[i].Upper && gradient[i] < 0);

    private int FirstFreeVariable()
    {
        for (int i = 0; i < at.Length; i++)
        {
            if (!IsPressed(i))
            {
                return i;
            }
        }

        return NoVariable;
    }

    private bool AreFirmlyHeld(int except)
    {
        for (int i = 0; i < at.Length; i++)
        {
            double firmSlope = Math.Max(FirmSlopeShare * Math.Abs(objective), SureInErrors * gradientErrors[i]);
            bool isFirm = IsPressed(i) && Math.Abs(gradient[i]) >= firmSlope;
            if (i != except && !isFirm)
            {
                return false;
            }
        }

        return true;
    }
}
