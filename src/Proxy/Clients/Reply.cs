using HierCache.Proxy.Bodies;
using HierCache.Proxy.Collapsing;
using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Clients;

/// <summary>What a client gets from the tree.</summary>
/// <param name="Head">Null if only the caches were to be asked, and none had it.</param>
/// <param name="Body">Its body.</param>
/// <param name="Landed">Ends when every copy is stored.</param>
/// <param name="Status">The <c>Cache-Status</c> of the caches on the way.</param>
/// <param name="FromCache">It was stored before, so it has an age.</param>
internal sealed record Reply(ResponseHead? Head, Body? Body, Task Landed, string Status, bool FromCache)
    : Outcome(Head, Body, Landed)
{
    /// <summary>It is stale, and the landing is that of its successor.</summary>
    public bool IsAheadOfFetch { get; init; }
}
