namespace HierCache.Grains;

internal static class SiloFailure
{
    /// <summary>Whether a grain call failed because a silo did not answer: it is dead, frozen or stopping.</summary>
    public static bool Is(Exception error) =>
        error is OrleansException or TimeoutException or OperationCanceledException;
}
