using HierCache.Caching.Storage;
using HierCache.Caching.Topology;

namespace HierCache.Caching.Eviction;

/// <summary>
/// What a policy may know about the cache that it serves. <c>ToOrigin</c> is all the links above it, as one.
/// <c>Content</c> is null in a replay.
/// </summary>
internal sealed record PolicyContext(Store Store, SplitMix Random, Link ToOrigin, IServedContent? Content = null);
