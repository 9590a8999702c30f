using System.Runtime.ExceptionServices;

namespace AcidSweep.Studies;

/// <summary>
/// Runs several starts of a search in step, and joins their calls into common rounds. Each start is written as if it
/// were alone, so it needs a thread to wait on. Only one thread runs at a time, in a fixed order, so the rounds follow
/// from the replies alone.
/// </summary>
internal sealed class Lockstep
{
    /// <summary>A start runs no solver, and needs room only for the study's own expressions.</summary>
    private const int StackBytes = 4 << 20;

    private readonly IModelCalls calls;
    private readonly int starts;
    private readonly Action<int, IModelCalls> runStart;
    private int nextStart;
    private bool isOver;

    private Lockstep(IModelCalls calls, int starts, Action<int, IModelCalls> runStart)
    {
        this.calls = calls;
        this.starts = starts;
        this.runStart = runStart;
    }

    /// <summary>Runs all starts. What one of them or a round throws ends the others, and is thrown here.</summary>
    /// <param name="calls">The way to the model.</param>
    /// <param name="starts">How many there are.</param>
    /// <param name="width">How many may be under way at once.</param>
    /// <param name="runStart">Runs the start with a number. It may keep its way to the model for later use.</param>
    public static void Run(IModelCalls calls, int starts, int width, Action<int, IModelCalls> runStart) =>
        new Lockstep(calls, starts, runStart).Run(width);

    private void Run(int width)
    {
        List<Lane> lanes = [];
        try
        {
            while (lanes.Count < width)
            {
                lanes.Add(new(this));
            }

            while (TakeTurns(lanes) is { Count: > 0 } waiting)
            {
                var evaluations = calls.Call([.. waiting.SelectMany(lane => lane.Inputs)]);
                int first = 0;
                foreach (var lane in waiting)
                {
                    lane.Evaluations = evaluations[first..(first + lane.Inputs.Count)];
                    first += lane.Inputs.Count;
                }
            }
        }
        finally
        {
            nextStart = starts;
            lanes.ForEach(lane => lane.Dispose());
            isOver = true;
        }
    }

    /// <summary>Lets each lane run up to its next call, and returns those that have one.</summary>
    private static List<Lane> TakeTurns(List<Lane> lanes)
    {
        foreach (var lane in lanes.Where(lane => !lane.HasEnded))
        {
            lane.TakeTurn();
            lane.Failure?.Throw();
        }

        return lanes.FindAll(lane => !lane.HasEnded);
    }

    /// <summary>A thread that runs one start after another.</summary>
    private sealed class Lane : IModelCalls, IDisposable
    {
        private readonly Lockstep owner;
        private readonly SemaphoreSlim turnBegun = new(0);
        private readonly SemaphoreSlim turnEnded = new(0);
        private readonly Thread thread;

        public Lane(Lockstep owner)
        {
            this.owner = owner;
            thread = new(RunStarts, StackBytes) { IsBackground = true, Name = "start" };
            try
            {
                thread.Start();
            }
            catch (OutOfMemoryException)
            {
                // This is no fault of the point's, and must not become its row.
                throw new ModelUnusableException("the system has no more threads for the starts; lower 'batch'");
            }
        }

        public IReadOnlyList<CallInput> Inputs { get; private set; } = [];

        /// <summary>What its call returns at its next turn. Without any, the call throws.</summary>
        public Evaluation[]? Evaluations { get; set; }

        public bool HasEnded { get; private set; }

        public ExceptionDispatchInfo? Failure { get; private set; }

        public void TakeTurn()
        {
            turnBegun.Release();
            turnEnded.Wait();
        }

        public Evaluation[] Call(IReadOnlyList<CallInput> inputs)
        {
            if (owner.isOver)
            {
                return owner.calls.Call(inputs);
            }

            Inputs = inputs;
            Evaluations = null;
            turnEnded.Release();
            turnBegun.Wait();
            return Evaluations ?? throw new OperationCanceledException();
        }

        public void Dispose()
        {
            Evaluations = null;
            turnBegun.Release();
            thread.Join();
            turnBegun.Dispose();
            turnEnded.Dispose();
        }

        private void RunStarts()
        {
            turnBegun.Wait();
            try
            {
                while (owner.nextStart < owner.starts)
                {
                    owner.runStart(owner.nextStart++, this);
                }
            }
            catch (Exception error)
            {
                Failure = ExceptionDispatchInfo.Capture(error);
            }

            HasEnded = true;
            turnEnded.Release();
        }
    }
}
