using System.Net;
using HierCache.Caching;
using HierCache.Proxy.Purging;

namespace HierCache.Silo.Clustering;

/// <summary>
/// The cluster's store: where its list of silos and its purge journal are kept. Its <c>ToString</c> never shows a
/// password.
/// </summary>
internal abstract class Membership
{
    public static readonly Membership Standalone = new StandaloneMembership();

    /// <summary>How often a silo reads the list.</summary>
    public virtual TimeSpan RefreshPeriod => TimeSpan.FromSeconds(5);

    /// <summary>Reads the values of <c>--cluster</c> and <c>--redis-ca</c>.</summary>
    public static Membership Parse(string? text, string? redisAuthority)
    {
        if (text is null)
            return Standalone;
        if (text == "localhost")
            return new FileMembership(gatewayPort: null);
        if (text.Split(':') is ["localhost", var digits] && ushort.TryParse(digits, out var port))
            return new FileMembership(port);
        if (Uri.TryCreate(text, UriKind.Absolute, out var url) && RedisMembership.IsRedisUrl(url))
            return new RedisMembership(url, redisAuthority);

        throw new BadInputException(
            "--cluster: expected localhost, localhost:GATEWAY-PORT, redis://HOST:PORT or rediss://HOST:PORT. "
                + "Percent-encode the marks in a password"
        );
    }

    /// <summary>Connects to where the list is kept, or fails with a plain message after the timeout.</summary>
    public virtual Task ConnectAsync(TimeSpan timeout, CancellationToken cancel) => Task.CompletedTask;

    /// <summary>Null for a silo that stands alone.</summary>
    public virtual IPurgeJournal? OpenJournal(string clusterId) => null;

    public abstract void Configure(ISiloBuilder silo, string clusterId, IPEndPoint endpoint);

    public abstract void Configure(IClientBuilder client, string clusterId);
}
