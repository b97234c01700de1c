using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace HierCache.Silo.Clustering;

/// <summary>
/// Stops a silo from starting if TLS keeps it from an active silo. Orleans would try for a minute, and then say only
/// that its pings got no answer.
/// </summary>
internal sealed class JoinCheck(IMembershipTable table, TlsProbe probe, ILogger log, CancellationToken started)
    : BackgroundService
{
    // The address in an older row may belong to another cluster's silo by now.
    private static readonly TimeSpan MaxHeartbeatAge = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan RecheckPeriod = TimeSpan.FromSeconds(10);

    public static void AddTo(ISiloBuilder silo, ClusterAccess cluster)
    {
        // A silo that stands alone has no peers, and no list until it has started.
        if (cluster.Membership == Membership.Standalone)
            return;

        // Hosted services start in order, and this one must come before the silo.
        silo.Services.Insert(0, ServiceDescriptor.Singleton<IHostedService>(Create));

        JoinCheck Create(IServiceProvider services)
        {
            var table = services.GetRequiredService<IMembershipTable>();
            var log = services.GetRequiredService<ILogger<JoinCheck>>();
            var lifetime = services.GetRequiredService<IHostApplicationLifetime>();
            return new JoinCheck(table, new TlsProbe(cluster.Tls, log), log, lifetime.ApplicationStarted);
        }
    }

    public override async Task StartAsync(CancellationToken cancellationToken)
    {
        await table.InitializeMembershipTableAsync(tryInitTableVersion: true, cancellationToken);
        if (await FindMismatchAsync(cancellationToken) is { } cause)
            throw new IOException($"cannot join the cluster: {cause}");
        await base.StartAsync(cancellationToken);
    }

    // A silo that starts at the same time may become active only after the first check.
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(RecheckPeriod);
        while (await timer.WaitForNextTickAsync(stoppingToken) && !started.IsCancellationRequested)
        {
            try
            {
                if (await FindMismatchAsync(stoppingToken) is { } cause)
                    log.CannotJoin(cause);
            }
            catch (Exception error) when (error is not OperationCanceledException)
            {
                // Orleans outlasts a list that cannot be read for a while, and a fault here would stop the host.
                log.CannotJoin(error.Message);
            }
        }
    }

    private static bool IsActive(MembershipEntry silo) =>
        silo.Status == SiloStatus.Active && DateTime.UtcNow - silo.IAmAliveTime < MaxHeartbeatAge;

    private async Task<string?> FindMismatchAsync(CancellationToken cancel)
    {
        var data = await table.ReadAllAsync(cancel);
        var active = data.Members.Select(row => row.Item1).Where(IsActive);
        return await probe.FindMismatchAsync(active.Select(silo => silo.SiloAddress.Endpoint), cancel);
    }
}
