namespace HierCache.Grains.Replay;

internal enum RunState
{
    Running,
    Done,

    /// <summary>A silo went away with part of the run. Starting again can succeed.</summary>
    Lost,
    BadInput,
    Failed,
}

/// <summary>How a run or a sweep's cell is going.</summary>
/// <param name="State">Whether it has ended, and how.</param>
/// <param name="Requests">How many have been replayed.</param>
/// <param name="Progress">The share of a generated workload that has been read, if that is known.</param>
/// <param name="Outcome">The result as JSON once the run is done, or the cause if it ended otherwise.</param>
/// <param name="Misses">The batches tapped since the last status.</param>
[GenerateSerializer, Immutable, Alias("run-status")]
internal sealed record RunStatus(RunState State, long Requests, double? Progress, string? Outcome, TappedBatch[] Misses)
{
    public static readonly RunStatus Running = new(RunState.Running, 0, null, null, []);

    /// <summary>
    /// Of a cell that is done: its hit ratios with the warm-up counted too, which its JSON leaves out.
    /// </summary>
    [Id(0)]
    public (double HitRatio, double ByteHitRatio)? FromEmpty { get; init; }
}

/// <summary>A batch's requests, followed by the misses of each level from the edges up.</summary>
[GenerateSerializer, Immutable, Alias("tapped-batch")]
internal sealed record TappedBatch(Records<Request>[] Streams, bool StartsCounting);
