using System.CommandLine;
using HierCache.Caching;
using HierCache.Caching.Storage;
using HierCache.Caching.Topology;
using HierCache.Proxy;
using HierCache.Proxy.Clients;
using HierCache.Proxy.Server;
using HierCache.Scenarios;
using HierCache.Silo.Commands;
using HierCache.Silo.Edge;
using HierCache.Silo.Hosting;
using HierCache.Silo.Logging;
using HierCache.Simulation.Replay;
using Microsoft.Extensions.Logging;

namespace HierCache.Client.Commands;

internal sealed class ServeCommand(Command command)
{
    private const string DefaultListener = "http://127.0.0.1:8080";

    private readonly ProxyOptions _proxy = new(command);
    private readonly Option<string[]> _listeners = command.AddOption<string[]>(
        "--listen",
        $"Where clients connect; {DefaultListener} by default. With cache=, they all use that edge. "
            + "'none' only hosts caches. Repeat it for more.",
        "[cache=]url"
    );
    private readonly Option<string?> _accessLog = command.AddText(
        "--access-log",
        "file",
        "Append a line for each request, which run and analyze read; - is standard output."
    );
    private readonly ScenarioOptions _scenarios = new(command, fallback: "default-serve");
    private readonly SiloOptions _silo = new(command);

    public static Command Create()
    {
        var command = new Command("serve", "Serve HTTP through a scenario's cache tree, as a caching reverse proxy.");
        command.SetAction(new ServeCommand(command).RunAsync);
        return command.WithExamples(
            "hiercache serve --origin https://origin.example",
            "hiercache serve best.yaml --origin https://origin.example --listen http://0.0.0.0:8080 --access-log -",
            "hiercache serve --cluster localhost --origin http://127.0.0.1:9000 --listen edge-0=http://127.0.0.1:8080"
        );
    }

    /// <summary>Lifetimes and links are real now, so the scenario's own are left out.</summary>
    private static Design DesignOf(Scenario scenario, CancellationToken cancel)
    {
        scenario.CheckGroupSizes();
        if (scenario.NeedsNextUse)
            throw new BadInputException(
                "belady needs to know future requests, so it can only be replayed. Choose another policy to serve with"
            );
        if (scenario.HasCapacityInPercent && scenario.Workload.Source is null)
            throw new BadInputException(
                "a capacity in percent is a share of a workload, and the scenario has none. Give it in bytes"
            );

        var tree = scenario.Tree;
        if (scenario.HasCapacityInPercent)
            tree = tree.Resolve(ReplayPlan.TotalsOf(scenario, cancel).DistinctBytes);
        return new Design(tree, scenario.Placement.Rule, scenario.Seed) { Network = null };
    }

    private static void WarnOfLimits(ProxySettings proxy, ILoggerFactory logs)
    {
        foreach (var host in proxy.Origins.Hosts.Where(host => host.Contains('*')))
            logs.WarnAtStart($"--origin has no wildcards, so '{host}' matches no request");

        var tree = proxy.Design.Tree;
        if (tree.Caches.Any(cache => cache.Settings.Capacity.Unit == CapacityUnit.Objects))
            logs.WarnAtStart("a capacity in objects, or an unlimited one, puts no bound on memory");
        if (tree.Caches.Any(cache => cache.Settings.Cooperation?.Bands.Length > 1))
            logs.WarnAtStart("an object's size is not known before it is found, so bySize has no effect on serving");
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        ProxyServer.CompleteSocketsInline();
        var scenario = Scenario.Read(_scenarios.ReadText(parsed), isServed: true);
        var silo = _silo.Read(parsed);
        var proxy = _proxy.Read(parsed, scenario, DesignOf(scenario, cancel), silo.Cluster.Id);
        var authorities = _proxy.ReadAuthorities(parsed);
        var listeners = ReadListeners(parsed, scenario.Tree);

        using var logs = SiloLog.Create(silo.LogLevel, silo.LogStyle);
        WarnOfLimits(proxy, logs);
        var logPath = parsed.GetValue(_accessLog);
        await using var accessLog = logPath is null
            ? null
            : new AccessLog(logPath, scenario.Tree, logs.CreateLogger(SiloLog.ProxyCategory));
        var role = new EdgeRole(new EdgeSettings(proxy, listeners, authorities, accessLog), silo, logs);
        await SiloHost.RunAsync(silo, logs, role, cancel);
    }

    private List<EdgeListener> ReadListeners(ParseResult parsed, CacheTree tree)
    {
        var texts = parsed.GetValue(_listeners) is [_, ..] given ? given : [DefaultListener];
        var listeners = new List<EdgeListener>();
        foreach (var text in texts.Where(text => text != "none"))
        {
            var listener = ReadListener(text, tree.EdgeNames());
            var endpoint = listener.Address.Endpoint;
            if (listeners.Exists(other => other.Address.Endpoint.Equals(endpoint)))
                throw new BadInputException($"--listen: {endpoint} is given twice");
            listeners.Add(listener);
        }

        foreach (var listener in listeners)
            Listener.CheckFree(listener.Address.Endpoint, _listeners.Name);
        return listeners;
    }

    private EdgeListener ReadListener(string text, List<string> edges)
    {
        var (name, address) = ProxyOptions.SplitNamed(_listeners.Name, text);
        if (name is not null && !edges.Contains(name))
            throw address.Error($"no edge cache is named '{name}'. {Suggestion.For(name, edges)}");
        return new EdgeListener(Listener.Parse(address), name is null ? null : edges.IndexOf(name));
    }
}
