namespace HierCache.Grains.Replay;

/// <summary>A run cannot go on, for a cause that the user should read.</summary>
[GenerateSerializer, Alias("run-exception")]
internal sealed class RunException(RunState state, string message) : Exception(message)
{
    [Id(0)]
    public RunState State { get; } = state;
}
