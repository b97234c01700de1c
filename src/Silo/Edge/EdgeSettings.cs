using HierCache.Grains.Serving;
using HierCache.Silo.Hosting;

namespace HierCache.Silo.Edge;

/// <summary>Where clients connect. With no <c>Edge</c>, they are spread over the silo's edge caches.</summary>
internal sealed record EdgeListener(Listener Address, int? Edge);

/// <param name="Serving">The tree, the origins and the limits.</param>
/// <param name="Listeners">None on a silo that only hosts caches.</param>
/// <param name="AccessLog">Its path. Null if none is kept.</param>
/// <param name="DataFolder">Where disk caches are kept, if anywhere.</param>
/// <param name="Warnings">What is allowed, but probably not meant.</param>
internal sealed record EdgeSettings(
    ServingSettings Serving,
    IReadOnlyList<EdgeListener> Listeners,
    string? AccessLog,
    string? DataFolder,
    IReadOnlyList<string> Warnings
);
