namespace HierCache.Proxy;

/// <summary>The proxy answers the client itself, with this status. The client may read the message.</summary>
internal class ProxyException(int status, string message, Exception? cause = null) : Exception(message, cause)
{
    public int Status => status;
}
