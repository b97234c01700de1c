using HierCache.Scenarios.Http;

namespace HierCache.Proxy.Origins;

/// <summary>Sends the pools' health checks. One passes if its status is below 400.</summary>
internal sealed class HealthChecker(ProxyServices proxy) : IDisposable
{
    private readonly HttpMessageInvoker _invoker = new(proxy.Host.Transport, disposeHandler: false);

    /// <summary>Call it several times a second. The checks that it starts need not be waited for.</summary>
    public Task StartDue()
    {
        var servers = proxy.Pools.All.SelectMany(pool =>
            pool.Servers.Select(server => (Server: server, Check: pool.Settings.Health))
        );
        var started = new List<Task>();

        // A server that is in several pools is checked as the first of them says.
        foreach (var (server, check) in servers.OrderBy(use => use.Check is null).DistinctBy(use => use.Server.Health))
        {
            if (check is null)
                server.Health.ForgetChecks();
            else if (IsDue(server.Health, check))
                started.Add(Start(server, check));
        }

        return Task.WhenAll(started);
    }

    public void Dispose() => _invoker.Dispose();

    private bool IsDue(ServerHealth health, HealthCheck check) =>
        health.Check is not var (began, running)
        || (running.IsCompleted && proxy.Time.GetElapsedTime(began) >= check.Interval);

    private Task Start(Origin server, HealthCheck check)
    {
        var running = CheckAsync(server, check);
        server.Health.Check = (proxy.Time.GetTimestamp(), running);
        return running;
    }

    private async Task CheckAsync(Origin server, HealthCheck check)
    {
        using var deadline = new CancellationTokenSource(check.Timeout, proxy.Time);
        using var request = new HttpRequestMessage(HttpMethod.Get, server.Prefix + check.Path);
        request.Headers.UserAgent.ParseAdd("hiercache-health-check");
        try
        {
            using var response = await _invoker.SendAsync(request, deadline.Token);
            server.Health.Checked((int)response.StatusCode < 400 ? null : OriginFailure.ServerError);
        }
        catch (Exception error) when (OriginException.IsTransport(error))
        {
            server.Health.Checked(OriginException.From(error).Failure);
        }
    }
}
