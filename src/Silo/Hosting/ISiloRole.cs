using Microsoft.Extensions.DependencyInjection;

namespace HierCache.Silo.Hosting;

/// <summary>
/// Work that a silo does beside replaying. It starts once the silo has joined, and is drained before the silo leaves.
/// </summary>
internal interface ISiloRole
{
    void Configure(IServiceCollection services);

    Task StartAsync(IServiceProvider services, CancellationToken cancel);

    Task DrainAsync();
}
