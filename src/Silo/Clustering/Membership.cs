using System.Net;
using HierCache.Caching;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Clustering.Redis;
using Orleans.Messaging;
using StackExchange.Redis;

namespace HierCache.Silo.Clustering;

/// <summary>Where the list of a cluster's silos is kept. Its text form never has a password.</summary>
internal abstract class Membership
{
    public static readonly Membership Alone = new Standalone();

    public virtual TimeSpan RefreshPeriod => TimeSpan.FromSeconds(5);

    public static Membership Parse(string? text, string? redisAuthority) =>
        text switch
        {
            null => Alone,
            "localhost" => new ThisMachine(gatewayPort: null),
            _ when text.Split(':') is ["localhost", var digits] && ushort.TryParse(digits, out var port) =>
                new ThisMachine(port),
            _ when Uri.TryCreate(text, UriKind.Absolute, out var url)
                    && url is { Scheme: "redis" or "rediss", Host: not "", Query: "" } => new Redis(
                url,
                redisAuthority
            ),
            _ => throw new BadInputException(
                "--cluster: expected localhost, localhost:GATEWAY-PORT, redis://HOST:PORT or rediss://HOST:PORT. Percent-encode the marks in a password"
            ),
        };

    /// <summary>Fails with a plain message if the list cannot be reached in the time.</summary>
    public virtual Task ReachAsync(TimeSpan patience, CancellationToken cancel) => Task.CompletedTask;

    public abstract void Configure(ISiloBuilder silo, string clusterId, IPEndPoint endpoint);

    public virtual void Configure(IClientBuilder client, string clusterId) =>
        throw new NotSupportedException("a console needs --cluster to reach a silo");

    private sealed class Standalone : Membership
    {
        public override void Configure(ISiloBuilder silo, string clusterId, IPEndPoint endpoint) =>
            silo.UseDevelopmentClustering(endpoint);

        public override string ToString() => "standing alone";
    }

    private sealed class ThisMachine(int? gatewayPort) : Membership
    {
        // Reading the file is cheap, and it is how a death is noticed at once.
        public override TimeSpan RefreshPeriod => TimeSpan.FromSeconds(1);

        public override void Configure(ISiloBuilder silo, string clusterId, IPEndPoint endpoint) =>
            silo.Services.AddSingleton<IMembershipTable>(services => new FileMembershipTable(
                new SiloFile(clusterId),
                services.GetRequiredService<ILocalSiloDetails>().SiloAddress
            ));

        public override void Configure(IClientBuilder client, string clusterId) =>
            client.Services.AddSingleton<IGatewayListProvider>(new LocalGateways(new SiloFile(clusterId), gatewayPort));

        public override string ToString() => gatewayPort is null ? "localhost" : $"localhost:{gatewayPort}";
    }

    private sealed class Redis : Membership
    {
        private readonly ConfigurationOptions _options;
        private readonly string _name;
        private IConnectionMultiplexer? _connection;

        public Redis(Uri url, string? authority)
        {
            var login = Array.ConvertAll(url.UserInfo.Split(':', 2), Uri.UnescapeDataString);
            var port = url.Port < 0 ? 6379 : url.Port;
            var authorities = authority is null ? null : Certificates.Authorities(authority);
            _name = $"{url.Scheme}://{url.Host}:{port}";
            _options = new ConfigurationOptions
            {
                EndPoints = { { url.DnsSafeHost, port } },
                User = login is [{ Length: > 0 } user, _] ? user : null,
                Password = login[^1] is { Length: > 0 } password
                    ? password
                    : Environment.GetEnvironmentVariable("HIERCACHE_REDIS_PASSWORD"),
                DefaultDatabase =
                    url.AbsolutePath is "" or "/" ? null
                    : int.TryParse(url.AbsolutePath[1..], out var database) ? database
                    : throw new BadInputException("--cluster: a Redis address may end only in a database's number"),
                Ssl = url.Scheme == "rediss",
                SslClientAuthenticationOptions = _ =>
                {
                    var tls = Certificates.ClientTrusting(authorities);
                    tls.TargetHost = url.DnsSafeHost;
                    return tls;
                },
                ConnectTimeout = 2000,
                ConnectRetry = 1,
                ReconnectRetryPolicy = new LinearRetry(1000),
            };
        }

        public override async Task ReachAsync(TimeSpan patience, CancellationToken cancel)
        {
            for (var waited = System.Diagnostics.Stopwatch.StartNew(); _connection is null; )
            {
                try
                {
                    _connection = await ConnectionMultiplexer.ConnectAsync(_options).WaitAsync(cancel);
                }
                catch (RedisConnectionException error)
                {
                    if (
                        error.FailureType == ConnectionFailureType.AuthenticationFailure
                        || error.Message.Contains("authentication", StringComparison.OrdinalIgnoreCase)
                    )
                        throw new IOException(
                            $"Redis at {_name} refused the login or its certificate is not trusted. Check the password, and --redis-ca"
                        );
                    if (waited.Elapsed > patience)
                        throw new IOException($"no cluster answers: cannot connect to Redis at {_name}");
                    await Task.Delay(300, cancel);
                }
            }
        }

        public override void Configure(ISiloBuilder silo, string clusterId, IPEndPoint endpoint) =>
            silo.UseRedisClustering(Share);

        public override void Configure(IClientBuilder client, string clusterId) => client.UseRedisClustering(Share);

        public override string ToString() => _name;

        private void Share(RedisClusteringOptions options) =>
            (options.ConfigurationOptions, options.CreateMultiplexer) = (_options, _ =>
                Task.FromResult((_connection!, true))
            );
    }
}
