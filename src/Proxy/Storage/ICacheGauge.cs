namespace HierCache.Proxy.Storage;

/// <summary>Takes one cache's live figures.</summary>
internal interface ICacheGauge : IDisposable
{
    void Count(long requests, long hits);
}
