using Microsoft.Extensions.Hosting;

namespace HierCache.Silo.Hosting;

/// <summary>
/// Leaves signals to the command. The default lifetime would handle them itself, and print to standard output.
/// </summary>
internal sealed class CommandLifetime : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
