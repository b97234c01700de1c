namespace HierCache.Proxy.Origins;

/// <summary>The origin, or the way from it, failed. <c>Status</c> is what a client is told.</summary>
internal sealed class OriginException(int status, string message) : Exception(message)
{
    public int Status { get; } = status;
}
