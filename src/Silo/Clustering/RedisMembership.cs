using System.Diagnostics;
using System.Net;
using System.Net.Security;
using HierCache.Caching;
using HierCache.Proxy.Purging;
using HierCache.Silo.Journals;
using HierCache.Silo.Logging;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Orleans.Clustering.Redis;
using Orleans.Configuration;
using StackExchange.Redis;

namespace HierCache.Silo.Clustering;

/// <summary>Silos that meet through Redis. <see cref="ConnectAsync"/> must succeed before Orleans starts.</summary>
internal sealed class RedisMembership : Membership
{
    private const int DefaultPort = 6379;
    private const string PasswordVariable = "HIERCACHE_REDIS_PASSWORD";
    private const string RaiseVersion = """
        if (tonumber(redis.call('HGET', KEYS[1], 'Version')) or -1) < tonumber(ARGV[1]) then
          redis.call('HSET', KEYS[1], 'Version', ARGV[1])
        end
        """;

    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(300);

    private readonly ConfigurationOptions _options;
    private readonly string _name;
    private ConnectionMultiplexer? _connection;
    private RestoringMembershipTable? _table;

    public RedisMembership(Uri url, string? authority)
    {
        var (user, password) = LoginOf(url);
        var port = url.Port < 0 ? DefaultPort : url.Port;
        var authorities = authority is null ? null : Certificates.Authorities(authority);
        _name = $"{url.Scheme}://{url.Host}:{port}";
        _options = new ConfigurationOptions
        {
            EndPoints = { { url.DnsSafeHost, port } },
            User = user,
            Password = password ?? Environment.GetEnvironmentVariable(PasswordVariable),
            DefaultDatabase = DatabaseOf(url),
            Ssl = url.Scheme == "rediss",
            SslClientAuthenticationOptions = _ => TlsOptionsFor(url, authorities),
            ConnectTimeout = 2000,
            ConnectRetry = 1,
            ReconnectRetryPolicy = new LinearRetry(1000),
        };
    }

    public static bool IsRedisUrl(Uri url) => url is { Scheme: "redis" or "rediss", Host: not "", Query: "" };

    public override async Task ConnectAsync(TimeSpan timeout, CancellationToken cancel)
    {
        var waited = Stopwatch.StartNew();
        while (_connection is null)
        {
            try
            {
                _connection = await ConnectionMultiplexer.ConnectAsync(_options).WaitAsync(cancel);
                _connection.ConnectionRestored += (_, _) => _table?.CheckNowAsync().Ignore();
            }
            catch (RedisConnectionException error) when (error.GetBaseException() is CertificateRefusedException cause)
            {
                throw new IOException($"Redis at {_name} is refused: {cause.Message}. See --redis-ca");
            }
            catch (RedisConnectionException error) when (IsAuthenticationFailure(error))
            {
                throw new IOException(
                    $"Redis at {_name} refused the login or its certificate is not trusted. "
                        + "Check the password, and --redis-ca"
                );
            }
            catch (RedisConnectionException)
            {
                if (waited.Elapsed > timeout)
                    throw new IOException($"no cluster answers: cannot connect to Redis at {_name}");
                await Task.Delay(RetryDelay, cancel);
            }
        }
    }

    public override IPurgeJournal OpenJournal(string clusterId) => new RedisJournal(_connection!, clusterId, _name);

    public override void Configure(ISiloBuilder silo, string clusterId, IPEndPoint endpoint)
    {
        silo.UseRedisClustering(ShareConnection);
        var stock = silo.Services.Last(service => service.ServiceType == typeof(IMembershipTable));
        silo.Services.Remove(stock);
        silo.Services.AddSingleton<IMembershipTable>(services =>
            CreateTable(services, (IMembershipTable)stock.ImplementationFactory!(services))
        );
    }

    public override void Configure(IClientBuilder client, string clusterId) =>
        client.UseRedisClustering(ShareConnection);

    public override string ToString() => _name;

    // The URL holds "user:password", or just a password. A part that is missing or empty is null.
    private static (string? User, string? Password) LoginOf(Uri url)
    {
        var parts = Array.ConvertAll(url.UserInfo.Split(':', 2), Uri.UnescapeDataString);
        var user = parts.Length == 2 ? NullIfEmpty(parts[0]) : null;
        var password = NullIfEmpty(parts[^1]);
        return (user, password);
    }

    private static string? NullIfEmpty(string text) => text.Length == 0 ? null : text;

    private static int? DatabaseOf(Uri url)
    {
        if (url.AbsolutePath is "" or "/")
            return null;
        if (!int.TryParse(url.AbsolutePath[1..], out var database))
            throw new BadInputException("--cluster: a Redis address may end only in a database's number");
        return database;
    }

    private static SslClientAuthenticationOptions TlsOptionsFor(Uri url, TrustStore? authorities)
    {
        var tls = Certificates.ClientTrusting(authorities);
        tls.TargetHost = url.DnsSafeHost;
        return tls;
    }

    private static bool IsAuthenticationFailure(RedisConnectionException error) =>
        error.FailureType == ConnectionFailureType.AuthenticationFailure
        || error.Message.Contains("authentication", StringComparison.OrdinalIgnoreCase);

    private RestoringMembershipTable CreateTable(IServiceProvider services, IMembershipTable stock)
    {
        var key = RedisClusteringOptions.DefaultCreateRedisKey(
            services.GetRequiredService<IOptions<ClusterOptions>>().Value
        );
        var self = services.GetRequiredService<ILocalSiloDetails>().SiloAddress;
        var log = services.GetRequiredService<ILoggerFactory>().CreateLogger(SiloLog.ClusterCategory);
        _table = new RestoringMembershipTable(stock, RaiseVersionAsync, self, log);
        return _table;

        Task RaiseVersionAsync(int version) =>
            _connection!.GetDatabase().ScriptEvaluateAsync(RaiseVersion, [key], [version]);
    }

    private void ShareConnection(RedisClusteringOptions options)
    {
        options.ConfigurationOptions = _options;
        options.CreateMultiplexer = _ => Task.FromResult(((IConnectionMultiplexer)_connection!, IsShared: true));
    }
}
